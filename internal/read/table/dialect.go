package table

import (
	"bytes"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/krigo/krigo/internal/read/charset"
	"github.com/krigo/krigo/internal/read/vector"
)

var errOpenQuote = errors.New(`a quote opens a cell and none closes it; close it, or remove it`)

// dialect says how text parts into rows and cells.
type dialect struct {
	delimiter byte // a space stands for any run of spaces and tabs
	// converted marks a format that has cells: nothing is quoted, no cell can be out of its place,
	// and numbers have a decimal point.
	converted bool
	layout    *layout // of fixed-width text
}

// row is good until the next one.
type row struct {
	line  int           // where it starts
	cells [][]byte      // trimmed of spaces
	typed []vector.Cell // nil for text
}

// rowScanner cuts rows from text that holds whole rows.
type rowScanner struct {
	dialect
	rest     []byte
	nextLine int
	quotes   bool // the text has any

	row
	err error
}

func (d dialect) rows(text []byte, firstLine int) *rowScanner {
	return &rowScanner{dialect: d, rest: text, nextLine: firstLine, quotes: !d.converted && bytes.IndexByte(text, '"') >= 0}
}

func (d dialect) isPadding(c byte) bool {
	return c == ' ' || c == '\t' && d.delimiter != '\t'
}

func (d dialect) ends(c byte) bool {
	return c == d.delimiter || c == '\n' || c == '\t' && d.delimiter == ' '
}

// next moves to the next row. It keeps at most one cell more than a table may have.
func (s *rowScanner) next() bool {
	text, at := s.rest, 0
	if len(text) == 0 {
		return false
	}
	s.line, s.cells = s.nextLine, s.cells[:0]
	delimiter, other := s.delimiter, s.delimiter
	if delimiter == ' ' {
		other = '\t'
	}
	for more := true; more; at++ {
		for at < len(text) && text[at] <= ' ' && s.isPadding(text[at]) {
			at++
		}
		start := at
		if s.quotes && at < len(text) && text[at] == '"' {
			at = s.quotedCell(text, at)
			if s.err != nil {
				return false
			}
		} else {
			for at < len(text) && text[at] != delimiter && text[at] != '\n' && text[at] != other {
				at++
			}
			end := at
			for end > start && text[end-1] <= ' ' && s.isPadding(text[end-1]) {
				end--
			}
			if end > start || delimiter != ' ' {
				s.cells = append(s.cells, text[start:end])
			}
		}
		s.cells = s.cells[:min(len(s.cells), maxColumns+1)]
		more = at < len(text) && text[at] != '\n'
	}
	if s.layout != nil {
		s.regroup(text[:at-1])
	}
	s.rest = text[min(at, len(text)):]
	s.nextLine++
	return true
}

// quotedCell adds the cell whose quote opens at open, and returns where it ends.
func (s *rowScanner) quotedCell(text []byte, open int) (end int) {
	closing, doubled := closingQuote(text, open)
	if closing < 0 {
		s.err = errOpenQuote
		return 0
	}
	cell := text[open+1 : closing]
	end = closing + 1
	for end < len(text) && !s.ends(text[end]) {
		end++
	}
	lineEnds := bytes.Count(cell, []byte{'\n'})
	s.nextLine += lineEnds
	switch trailing := end > closing+1 && len(bytes.TrimSpace(text[closing+1:end])) > 0; {
	case trailing && lineEnds > 0: // a stray quote has swallowed rows
		s.err = errOpenQuote
	case trailing:
		cell = text[open:end]
	case doubled:
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	s.cells = append(s.cells, bytes.TrimSpace(cell))
	return end
}

// closingQuote returns -1 if the text has none.
func closingQuote(text []byte, open int) (at int, doubled bool) {
	for at = open + 1; ; at, doubled = at+2, true {
		next := bytes.IndexByte(text[at:], '"')
		if next < 0 {
			return -1, doubled
		}
		at += next
		if at+1 == len(text) || text[at+1] != '"' {
			return at, doubled
		}
	}
}

// wholeRows is the length of the longest start of text that ends a row.
func (d dialect) wholeRows(text []byte) int {
	whole := 0
	for from := 0; ; {
		quote := len(text)
		if next := bytes.IndexByte(text[from:], '"'); next >= 0 && !d.converted {
			quote = from + next
		}
		if lineEnd := bytes.LastIndexByte(text[from:quote], '\n'); lineEnd >= 0 {
			whole = from + lineEnd + 1
		}
		if quote == len(text) {
			return whole
		}
		if d.startsCell(text[:quote]) {
			quote, _ = closingQuote(text, quote)
			if quote < 0 {
				return whole
			}
		}
		from = quote + 1
	}
}

func (d dialect) startsCell(before []byte) bool {
	for i := len(before) - 1; i >= 0; i-- {
		if d.ends(before[i]) || !d.isPadding(before[i]) {
			return d.ends(before[i])
		}
	}
	return true
}

// cellText decodes a cell and trims the spaces that Unicode has. Legacy says that it was not UTF-8.
func cellText(cell []byte) (text string, legacy bool) {
	legacy = !utf8.Valid(cell)
	if legacy {
		cell = charset.FromWindows(cell)
	}
	return strings.TrimFunc(string(cell), func(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' }), legacy
}
