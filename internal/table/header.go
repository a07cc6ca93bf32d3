package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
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
	commented      bool // the # is not in cells
}

func (t *Table) readHeader() error {
	if err := t.readHead(); err != nil {
		return err
	}
	if !t.dialect.converted {
		t.dialect.delimiter = t.findDelimiter()
	}
	rows, err := t.headRows()
	if err != nil {
		return err
	}
	if len(rows) == 0 {
		return fault.Inputf("%s: empty; give a table with a header and a row for each measurement", t.Name)
	}
	lower := rows[len(rows)/2:]
	t.comments = len(lower) < 4 || slices.ContainsFunc(lower, func(r headRow) bool { return !r.commented })
	header, err := t.findHeader(rows)
	if err != nil {
		return err
	}
	t.adopt(rows, header)
	return nil
}

// readHead reads enough for a sample even if the lines are long. A head that is the whole file ends in a line feed.
func (t *Table) readHead() (err error) {
	for ended := false; !ended && len(t.head) <= maxLineBytes && bytes.Count(t.head, []byte{'\n'}) < headLines+t.options.Header; {
		if t.head, ended, err = readMore(t.text, t.head, max(headBytes, len(t.head))); err != nil {
			return t.unreadable(err)
		}
		if ended {
			t.head, t.text = append(t.head, '\n'), bytes.NewReader(nil)
		}
	}
	return nil
}

// readMore appends up to n bytes.
func readMore(source io.Reader, text []byte, n int) (longer []byte, ended bool, err error) {
	text = slices.Grow(text, n+1)
	for want := len(text) + n; len(text) < want; {
		got, err := source.Read(text[len(text):want])
		if text = text[:len(text)+got]; errors.Is(err, io.EOF) {
			return text, true, nil
		} else if err != nil {
			return nil, false, err
		}
	}
	return text, false, nil
}

func (t *Table) headRows() (rows []headRow, err error) {
	whole := t.dialect.wholeRows(t.head)
	scanner := t.dialect.rows(t.head[:whole], 1)
	for len(rows) < sampleRows+max(0, t.options.Header) && scanner.next() {
		if len(scanner.cells) > maxColumns {
			return nil, t.tooManyColumns(scanner.line)
		}
		row := headRow{line: scanner.line, lastLine: scanner.nextLine - 1}
		for _, cell := range withoutTrailingEmpties(scanner.cells) {
			text, legacy := cellText(cell)
			row.cells = append(row.cells, text)
			t.noteLegacy(legacy)
		}
		if len(row.cells) > 0 && isComment([]byte(row.cells[0])) {
			row.commented = true
			if row.cells[0] = strings.TrimLeft(row.cells[0], "# "); row.cells[0] == "" && t.dialect.delimiter == ' ' {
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
	case len(rows) < 2 && (len(t.head)-whole > maxLineBytes || t.head[len(t.head)-1] == '\n' && whole < len(t.head)):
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

// findHeader returns the header's index in rows, or -1 if there is none.
func (t *Table) findHeader(rows []headRow) (int, error) {
	switch given := t.options.Header; {
	case given == NoHeader:
		return -1, nil
	case given > 0:
		header := slices.IndexFunc(rows, func(r headRow) bool { return r.line == given })
		if header < 0 {
			return 0, fault.Inputf("%s: empty, so it cannot be the header; correct data.header", t.Place(given))
		}
		return header, nil
	}
	shape := t.shapeOf(rows)
	best, bestKnown := -1, 0
	for i, row := range rows {
		known := count(row.cells, t.options.Known)
		data := shape.holdsData(row) && (!row.commented || !t.comments)
		// Stations and years as column names make a header look like data.
		if 2*count(row.cells, isFilled) > shape.width && (known > bestKnown || !data && known == bestKnown && (best < 0 || !isUnits(row.cells))) {
			best, bestKnown = i, known
		}
		if data && (best >= 0 || len(row.cells) >= shape.width) {
			break
		}
	}
	return best, nil
}

// adopt takes the columns from rows[header] and the sample from the rows below.
func (t *Table) adopt(rows []headRow, header int) {
	shape := t.shapeOf(rows)
	first := header + 1
	if t.Unnamed = header < 0; t.Unnamed {
		for first < len(rows)-1 && t.options.Header != NoHeader && !shape.holdsData(rows[first]) {
			first++
		}
		for i := range shape.width {
			t.Columns = append(t.Columns, strconv.Itoa(i+1))
		}
		t.headerEnds = rows[first].line - 1
		t.noteSkipped(rows[:first], "above the table")
		if t.options.Header != NoHeader {
			t.notes.Noticef(`%s: found no header, so the columns are named "1", "2" and so on; if there is one, set data.header`, t.Name)
		}
	} else {
		t.Columns = slices.Clone(rows[header].cells)
		if t.options.Header == 0 {
			t.noteSkipped(rows[:header], "above the header")
		}
		for first < len(rows)-1 && first <= header+3 && t.describesColumns(rows[first], shape) {
			t.notes.Noticef("%s: skipped as units or remarks under the header: %s", t.Place(rows[first].line), spelling.List(rows[first].cells))
			first++
		}
		t.headerEnds = rows[first-1].lastLine
		t.widen(rows[header], rows[first:], shape.width)
	}
	for _, row := range rows[first:] {
		if row.commented && t.comments || t.isRemark(row.cells) {
			continue
		}
		cells := make([]string, len(t.Columns))
		copy(cells, row.cells)
		t.Sample = append(t.Sample, cells)
	}
}

// widen adds the columns that the rows have and the header does not name, where their place is certain.
func (t *Table) widen(header headRow, rows []headRow, width int) {
	if len(rows) == 0 || t.dialect.converted {
		return
	}
	lines := bytes.SplitN(t.head, []byte{'\n'}, rows[0].line+1)
	headerLine := lines[header.line-1]
	if width == len(t.Columns)+1 && bytes.HasPrefix(headerLine, []byte(`"`)) && bytes.HasPrefix(lines[rows[0].line-1], []byte(`"`)) &&
		!bytes.HasSuffix(headerLine, []byte{t.dialect.delimiter}) {
		t.Columns = slices.Insert(t.Columns, 0, "")
		t.notes.Noticef("%s: the rows have one cell more than the header, so their first is taken for R's row names", t.Name)
		return
	}
	if written := t.dialect.rows(headerLine, 1); written.next() {
		for len(t.Columns) < min(len(written.cells), width) && !header.commented {
			t.Columns = append(t.Columns, "")
		}
	}
}

func (t *Table) noteSkipped(rows []headRow, where string) {
	if len(rows) > 0 {
		t.notes.Noticef("%s: skipped %s %s; if the header is among them, set data.header to its line",
			t.Name, spelling.Count(len(rows), "line"), where)
	}
}

func count(cells []string, is func(string) bool) (n int) {
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}
