package table

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
)

var anglePattern = sync.OnceValue(func() *regexp.Regexp {
	const part = `(\d{1,3}(?:[.,]\d+)?)`
	return regexp.MustCompile(`^([NSEW+-]?)\s*` + part + `\s*(?:[°º]\s*(?:` + part + `\s*['′’]\s*(?:` + part + `\s*(?:"|″|”|'')\s*)?)?)?([NSEW]?)$`)
})

// readAngle reads degrees that have a degree sign or a hemisphere, such as 52°30'15"N and 8.5 W.
func readAngle(cell string) (degrees float64, ok bool) {
	match := anglePattern().FindStringSubmatch(cell)
	if match == nil || match[1] != "" && match[5] != "" || !strings.ContainsAny(cell, "°ºNSEW") {
		return 0, false
	}
	for i, perDegree := range [...]float64{1, 60, 3600} {
		if part := match[2+i]; part != "" {
			value, err := strconv.ParseFloat(strings.Replace(part, ",", ".", 1), 64)
			if err != nil || i > 0 && value >= 60 {
				return 0, false
			}
			degrees += value / perDegree
		}
	}
	if strings.ContainsAny(match[1]+match[5], "SW-") {
		degrees = -degrees
	}
	return degrees, true
}

// IsAngle reports whether a cell is degrees with a degree sign or a hemisphere.
func IsAngle(cell string) bool {
	_, ok := readAngle(cell)
	return ok
}
