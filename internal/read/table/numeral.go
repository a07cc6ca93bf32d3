package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
)

// numeral is a cell read as a number under either decimal mark. A reading that fails is NaN.
type numeral struct{ withPoint, withComma float64 }

func (n numeral) valid() bool { return !math.IsNaN(n.withPoint) || !math.IsNaN(n.withComma) }

// ambiguous reports whether there are two readings, as of 1,234.
func (n numeral) ambiguous() bool { return math.Abs(n.withPoint-n.withComma) > 0 }

// mark is the decimal mark that the numeral proves, or 0.
func (n numeral) mark() byte {
	switch point, comma := !math.IsNaN(n.withPoint), !math.IsNaN(n.withComma); {
	case point && !comma:
		return '.'
	case comma && !point:
		return ','
	}
	return 0
}

func (n numeral) with(mark byte) float64 {
	if mark == ',' || mark == 0 && math.IsNaN(n.withPoint) {
		return n.withComma
	}
	return n.withPoint
}

func readNumeral(cell string) numeral {
	plain := strings.Map(plainCharacter, cell)
	return numeral{readGrouped(plain, '.', ','), readGrouped(plain, ',', '.')}
}

// plainCharacter maps the signs, spaces and digits of typesetting to ASCII.
func plainCharacter(c rune) rune {
	switch {
	case c < 0x80 && c != '\'':
		return c
	case c == '−' || c == '–':
		return '-'
	case c == '\'' || c == '’' || c == '\u00a0' || c == '\u202f' || c == '\u2009':
		return ' '
	case c >= '＋' && c <= '９':
		return c - '０' + '0'
	}
	return c
}

// readGrouped reads a number whose thousands may be parted by group or by spaces.
func readGrouped(text string, mark, group byte) float64 {
	plain := make([]byte, 0, 32)
	if text != "" && (text[0] == '-' || text[0] == '+') {
		plain, text = append(plain, text[0]), text[1:]
	}
	run := leadingDigits(text)
	plain, text = append(plain, run...), text[len(run):]
	if run != "" && len(run) <= 3 && run[0] != '0' && text != "" && (text[0] == group || text[0] == ' ') {
		for separator := text[0]; text != "" && text[0] == separator; text = text[4:] {
			run = leadingDigits(text[1:])
			if len(run) != 3 {
				return math.NaN()
			}
			plain = append(plain, run...)
		}
		if text != "" && text[0] != mark {
			return math.NaN()
		}
	}
	if text != "" && text[0] == mark {
		run = leadingDigits(text[1:])
		plain, text = append(append(plain, '.'), run...), text[1+len(run):]
	}
	if text != "" { // Fortran writes D for E
		exponent := strings.TrimLeft(text[1:], "+-")
		if text[0]|0x20 != 'e' && text[0]|0x20 != 'd' || leadingDigits(exponent) != exponent {
			return math.NaN()
		}
		plain = append(append(plain, 'e'), text[1:]...)
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func leadingDigits(text string) string {
	end := 0
	for end < len(text) && text[end] >= '0' && text[end] <= '9' {
		end++
	}
	return text[:end]
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// readPlain is the fast way for a sign, digits and the given mark. Up to 15 digits and their power of ten are
// exact in a float64, so one division rounds correctly (Clinger 1990).
func readPlain(cell []byte, mark byte) (value float64, ok bool) {
	digits := cell
	if len(cell) > 0 && cell[0] == '-' {
		digits = cell[1:]
	}
	var whole int64
	count, markAt := len(digits), -1
	for i, c := range digits {
		switch {
		case c-'0' <= 9:
			whole = 10*whole + int64(c-'0')
		case c == mark && markAt < 0 && mark != 0:
			markAt = i
			count--
		case c|0x20 == 'e' && i > 0 && bytes.IndexByte(digits, '_') < 0:
			return readLong(cell, mark)
		default:
			return 0, false
		}
	}
	if count == 0 {
		return 0, false
	}
	if count >= len(powersOfTen) {
		return readLong(cell, mark)
	}
	value = float64(whole)
	if markAt >= 0 {
		value /= powersOfTen[count-markAt]
	}
	if len(digits) < len(cell) {
		value = -value
	}
	return value, true
}

// readLong takes over from readPlain for an exponent or many digits.
func readLong(cell []byte, mark byte) (value float64, ok bool) {
	plain := append(make([]byte, 0, 32), cell...)
	if at := bytes.IndexByte(plain, mark); at >= 0 {
		plain[at] = '.'
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil
}

// IsMissing reports whether a cell stands for no value.
func (t *Table) IsMissing(cell string) bool {
	if len(cell) <= len("missing") {
		switch strings.ToLower(cell) {
		case "", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "nan", "-nan", "nat", "null", `\n`, "none", "nil", "missing", "nodata", "no data",
			"-", "--", "---", "–", "—", ".", "..", "?":
			return true
		}
	}
	return slices.ContainsFunc(t.options.Missing, func(code string) bool { return strings.EqualFold(cell, code) })
}

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool { return readNumeral(cell).valid() }
