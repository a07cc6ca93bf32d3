package output

import (
	"strconv"
	"strings"
)

// appendCells appends the cells, each with a comma after it.
func appendCells(text []byte, cells ...string) []byte {
	for _, cell := range cells {
		if looksLikeFormula(cell) {
			cell = "'" + cell
		}
		// Spreadsheets in much of Europe split at semicolons, so those are quoted too.
		if strings.ContainsAny(cell, ",;\"\t\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		text = append(append(text, cell...), ',')
	}
	return text
}

// endRow turns the last comma into a line end.
func endRow(text []byte) []byte {
	text[len(text)-1] = '\n'
	return text
}

// looksLikeFormula reports whether a spreadsheet would evaluate the cell instead of showing it.
func looksLikeFormula(cell string) bool {
	cell = strings.TrimSpace(cell)
	if cell == "" {
		return false
	}
	switch cell[0] {
	case '=', '@':
		return true
	case '+', '-':
		return len(cell) > 1 && !isSignedNumber(cell)
	}
	return false
}

// isSignedNumber allows decimal commas and thousands separators.
func isSignedNumber(cell string) bool {
	rest := strings.TrimLeft(cell[1:], "0123456789.,' \u00a0\u202f")
	if rest == "" {
		return true
	}
	_, err := strconv.Atoi(rest[1:])
	return err == nil && len(rest) < len(cell)-1 && (rest[0] == 'e' || rest[0] == 'E')
}
