package measure

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Known turns 0 into NaN, the mark of a figure that was not measured.
func Known(figure float64) float64 {
	if figure == 0 {
		return math.NaN()
	}
	return figure
}

// Number has three significant digits and thousands separators, and is empty for NaN.
func Number(v float64) string {
	size := math.Abs(v)
	switch {
	case math.IsNaN(v):
		return ""
	case size == 0:
		return "0"
	case size < 1e-3 || size >= 1e9:
		return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', 1, 64))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	if size = math.Abs(rounded); size >= 100 {
		return Whole(int(rounded))
	}
	return strconv.FormatFloat(rounded, 'f', 2-int(math.Floor(math.Log10(size))), 64)
}

// Whole has every digit, and thousands separators.
func Whole(n int) string {
	if n < 0 {
		return "-" + Whole(-n)
	}
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Markdown is a table.
func Markdown(header []string, rows [][]string) string {
	var text strings.Builder
	for _, row := range append([][]string{header, slices.Repeat([]string{"---"}, len(header))}, rows...) {
		text.WriteString(MarkdownRow(row))
	}
	return text.String()
}

// MarkdownRow is one line of a table.
func MarkdownRow(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }
