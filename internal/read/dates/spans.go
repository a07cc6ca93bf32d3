package dates

import (
	"strconv"
	"strings"
)

// SpanStart returns the first year of a text that may name two years in a row, as 2005/06 and 2005-2006 do.
func SpanStart(text string) (year int, ok bool) {
	if len(text) < len("200506") {
		return 0, false
	}
	year, err := strconv.Atoi(text[:4])
	if err != nil || year < 1000 {
		return 0, false
	}
	next, rest := strconv.Itoa(year+1), strings.TrimLeft(text[4:], "/-–_ ")
	return year, rest == next || rest == next[2:]
}
