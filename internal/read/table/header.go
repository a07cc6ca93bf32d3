package table

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

const sampleCells = 1 << 20

func (t *Table) readHeader() error {
	if err := t.readHead(); err != nil {
		return err
	}
	if !t.dialect.converted {
		if names := gslibNames(t.head); names != nil && t.options.Header == 0 {
			return t.adoptGSLIB(names)
		}
		t.dialect.delimiter = t.findDelimiter()
	}
	rows, header, err := t.rowsAndHeader()
	if err == nil && t.dialect.delimiter == ' ' {
		t.dialect.layout = t.findLayout(rows, header)
	}
	if t.dialect.layout != nil {
		rows, header, err = t.rowsAndHeader()
	}
	if err != nil {
		return err
	}
	t.adopt(rows, header, t.shapeOf(rows))
	return nil
}

// rowsAndHeader cuts the head into rows, and finds the header among them.
func (t *Table) rowsAndHeader() (rows []headRow, header int, err error) {
	if rows, err = t.headRows(); err != nil {
		return nil, 0, err
	}
	if len(rows) == 0 {
		return nil, 0, fault.Inputf("%s: empty; give a table with a header and a row for each measurement", t.Name)
	}
	t.restoreNumberedIDs(rows)
	lower := rows[len(rows)/2:]
	t.comments = len(lower) < 4 || slices.ContainsFunc(lower, func(r headRow) bool { return !r.commented })
	header, err = t.findHeader(rows, t.shapeOf(rows))
	return rows, header, err
}

// findHeader returns the header's index in rows, or -1 if there is none.
func (t *Table) findHeader(rows []headRow, shape shape) (int, error) {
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
	best, bestKnown := -1, 0
	for i, row := range rows {
		known := count(row.cells, func(cell string) bool { return t.options.Known(cell) && !isPoint(cell) })
		data := shape.holdsData(row) && (!row.commented || !t.comments)
		figures, _ := shape.countFigures(row)
		namesOnly := figures == 0 && !isUnits(row.cells)
		// Stations and years as column names make a header look like data.
		if 2*count(row.cells, isFilled) > shape.width && (known > bestKnown || known == bestKnown && !data && (best < 0 || namesOnly)) {
			best, bestKnown = i, known
		}
		if data && len(row.cells) >= shape.width {
			break
		}
	}
	return best, nil
}

// adopt takes the columns from rows[header] and the sample from the rows below.
func (t *Table) adopt(rows []headRow, header int, shape shape) {
	first := header + 1
	t.Unnamed, t.Positional = header < 0, header < 0
	if t.Unnamed {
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
		for first < len(rows)-1 && first <= header+3 && shape.describesColumns(rows[first]) {
			t.notes.Noticef("%s: skipped as units or remarks under the header: %s", t.Place(rows[first].line), spelling.List(rows[first].cells))
			first++
		}
		t.headerEnds = rows[first-1].lastLine
		t.widen(rows[header], rows[first:], shape.width)
	}
	t.sample(rows[first:], func(row headRow) bool { return (!row.commented || !t.comments) && !t.isRemark(row.cells) })
	if len(t.Sample) == 0 { // Read may yet find that these are data
		t.sample(rows[first:], shape.holdsData)
	}
}

func (t *Table) sample(rows []headRow, wanted func(headRow) bool) {
	for _, row := range rows {
		if len(t.Sample)*len(t.Columns) > sampleCells {
			break
		}
		if !wanted(row) {
			continue
		}
		cells := append(row.cells, make([]string, max(0, len(t.Columns)-len(row.cells)))...)
		t.Sample = append(t.Sample, cells[:len(t.Columns)])
	}
}

// widen adds the columns that the rows have and the header does not name, where their place is certain.
func (t *Table) widen(header headRow, rows []headRow, width int) {
	if len(rows) == 0 || t.dialect.converted || t.dialect.layout != nil {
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
