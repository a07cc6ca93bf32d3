package table

import (
	"bytes"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
)

const (
	headBytes  = 128 << 10
	headLines  = 64
	sampleRows = 2000
)

// headRow is a row from the start of a file, without its trailing empty cells.
type headRow struct {
	line, lastLine int
	cells          []string
	commented      bool   // the # is not in cells
	label          string // the first cell of a commented row, with its #
}

// readHead reads enough for a sample even if the lines are long. A head that is the whole file ends in a line feed.
func (t *Table) readHead() (err error) {
	for ended := false; !ended && len(t.head) <= maxLineBytes && bytes.Count(t.head, []byte{'\n'}) < headLines+t.options.Header; {
		if t.head, ended, err = readMore(t.text, t.head, max(headBytes, len(t.head))); err != nil {
			return t.unreadable(err)
		}
		if ended {
			t.head, t.headIsAll = append(t.head, '\n'), true
		}
	}
	return nil
}

func (t *Table) headRows() (rows []headRow, err error) {
	whole := t.dialect.wholeRows(t.head)
	scanner := t.dialect.rows(t.head[:whole], 1)
	for len(rows) < sampleRows+max(0, t.options.Header) && scanner.next() {
		if len(scanner.cells) > maxColumns {
			return nil, t.tooManyColumns(scanner.line)
		}
		row := headRow{line: scanner.line, lastLine: scanner.nextLine - 1, cells: make([]string, 0, len(scanner.cells))}
		for _, cell := range withoutTrailingEmpties(scanner.cells) {
			text, legacy := cellText(cell)
			row.cells = append(row.cells, text)
			t.noteLegacy(legacy)
		}
		if len(row.cells) > 0 && isComment([]byte(row.cells[0])) {
			row.commented, row.label = true, row.cells[0]
			row.cells[0] = strings.TrimLeft(row.cells[0], "# ")
			if row.cells[0] == "" && t.dialect.delimiter == ' ' {
				row.cells = row.cells[1:]
			}
		}
		if _, named := excelDelimiter(t.head); len(row.cells) > 0 && (row.line > 1 || !named) {
			rows = append(rows, row)
		}
	}
	switch {
	case scanner.err != nil:
		return nil, fault.Inputf("%s: %w", t.Place(scanner.line), scanner.err)
	case len(rows) < 2 && (len(t.head)-whole > maxLineBytes || t.headIsAll && whole < len(t.head)):
		return nil, t.endlessRow(t.head[whole:], scanner.nextLine)
	}
	return rows, nil
}

func (t *Table) tooManyColumns(line int) error {
	return fault.Inputf("%s: over %d columns, the limit; give each measurement a row of its own", t.Place(line), maxColumns)
}

func (t *Table) endlessRow(text []byte, line int) error {
	if end := bytes.IndexByte(text, '\n'); end >= 0 && end < maxLineBytes {
		return fault.Inputf("%s: %w", t.Place(line), errOpenQuote)
	}
	return fault.Inputf("%s: the line is over %d MiB long, the limit; give each measurement a line of its own", t.Place(line), maxLineBytes>>20)
}

func (t *Table) noteLegacy(legacy bool) {
	if legacy && !t.legacy {
		t.legacy = true
		t.notes.Noticef("%s: not UTF-8, so its text is read as Windows-1252; if names look wrong, set data.encoding", t.Name)
	}
}
