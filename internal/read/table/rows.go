package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// Record is the text of a row, with the selected numbers in plain notation.
type Record string

const (
	cellEnd       = "\x00"      // no cell holds one
	maxBlockCells = 100_000_000 // which only rows far shorter than the header can reach
)

// AppendCells adds a cell for each column.
func (r Record) AppendCells(cells []string) []string {
	for cell := range strings.SplitSeq(string(r), cellEnd) {
		cells = append(cells, cell)
	}
	return cells
}

// rowParser turns the text of blocks into columns. Goroutines may share it.
type rowParser struct {
	*Table
	Selection
	notations []Notation
}

func (p *rowParser) parse(b *block) {
	b.reset(p.Selection)
	rows := p.dialect.rows(b.text, b.firstLine)
	for b.err == nil && rows.next() {
		if rows.line > p.headerEnds && p.admit(b, rows) {
			p.addPlaces(b, &rows.row)
		}
	}
	if rows.err != nil {
		b.err = fault.Inputf("%s: %w", p.Place(rows.line), rows.err)
	}
}

// addPlaces adds a row once, or once for each vertex in its column of WKT.
func (p *rowParser) addPlaces(b *block, r *row) {
	if p.points.axes == 0 {
		p.addRow(b, r)
		return
	}
	g := p.geometryIn(b.decode(r.cells[p.points.column]))
	vertices := p.placesOf(b, r.line, g)
	for i := 0; i < max(1, len(vertices)) && b.err == nil; i++ {
		r.cells = r.cells[:p.ownColumns()]
		for _, cell := range p.pointCells(g, vertices[i:]) {
			r.cells = append(r.cells, []byte(cell))
		}
		p.addRow(b, r)
	}
}

// addRow keeps the selected cells of a row that the filters pass. It leaves an error in the block.
func (p *rowParser) addRow(b *block, r *row) {
	if len(p.Filters) > 0 && !p.passes(b, r) {
		return
	}
	b.Lines = append(b.Lines, int32(r.line))
	for i, column := range p.Numbers {
		value, ok := readPlain(r.cells[column], p.notations[i].mark)
		if column < len(r.typed) && isFinite(r.typed[column]) {
			value = r.typed[column].Value
		} else if !ok {
			value = p.unusualNumber(b, r, i)
		}
		b.Numbers[i] = append(b.Numbers[i], value)
	}
	for i, column := range p.Texts {
		if isNew := b.addText(&b.Texts[i], b.codes[i], r.cells[column]); isNew && column < len(r.typed) {
			b.Texts[i].addInstant(r.typed[column])
		}
		if string(r.cells[column]) == uncalculated {
			b.err = p.cellError(r.line, column, uncalculated, errUncalculated)
		}
	}
	if p.Records {
		b.record = p.appendRecord(b, b.record[:0], r.cells)
		b.Records = append(b.Records, b.keep(b.record))
	}
}

// keep copies a record into room that many share, which spares an allocation for each.
func (b *block) keep(record []byte) Record {
	const roomBytes = 64 << 10
	if b.room.Cap()-b.room.Len() < len(record) {
		b.room.Reset()
		b.room.Grow(max(roomBytes, len(record)))
	}
	b.room.Write(record)
	return Record(b.room.String()[b.room.Len()-len(record):])
}

// reset empties the block's columns and keeps their memory.
func (b *block) reset(selection Selection) {
	if b.Numbers == nil {
		b.Numbers, b.Texts = make([][]float64, len(selection.Numbers)), make([]Text, len(selection.Texts))
		for range b.Texts {
			b.codes = append(b.codes, map[string]int32{})
		}
		for range selection.Filters {
			b.verdicts = append(b.verdicts, map[string]verdict{})
		}
	}
	for _, verdicts := range b.verdicts {
		clear(verdicts)
	}
	b.Excluded = 0
	b.Lines, b.Records, b.oddities = b.Lines[:0], b.Records[:0], oddities{}
	for i := range b.Numbers {
		b.Numbers[i] = b.Numbers[i][:0]
	}
	for i, text := range b.Texts {
		b.Texts[i] = Text{Values: text.Values[:0], Codes: text.Codes[:0], instants: text.instants[:0]}
		clear(b.codes[i])
	}
}

// admit reports whether the row holds data, and then leaves it with one cell for each column.
func (p *rowParser) admit(b *block, rows *rowScanner) bool {
	width := p.ownColumns()
	filled := withoutTrailingEmpties(rows.cells)
	if len(filled) == 0 {
		return false
	}
	if first := filled[0]; len(first) == 0 || first[0]-'0' > 9 {
		switch {
		case p.comments && isComment(first):
			if !p.admitCommented(b, filled, rows.line) {
				return false
			}
		case p.mayBeRemark(filled) && p.isRemark(b.texts(filled)):
			if !p.admitRemark(b, filled, rows.line) {
				return false
			}
		}
	}
	switch {
	case len(b.Lines)*width > maxBlockCells:
		b.err = fault.Inputf("%s: the header has %d columns, but the rows have hardly any cells; set data.header or data.delimiter",
			p.Place(rows.line), width)
	case p.dialect.converted:
	case len(filled) > width:
		b.err = fault.Inputf("%s: %d cells, but the table has %d columns; put quotes around a cell that holds %s, or set data.delimiter or data.header",
			p.Place(rows.line), len(filled), width, p.dialect.name())
	case len(rows.cells) < width && p.dialect.delimiter == ' ':
		b.err = fault.Inputf("%s: %s, but the table has %d columns, and spaces do not show which is missing; write NA there",
			p.Place(rows.line), spelling.Count(len(rows.cells), "cell"), width)
	case len(rows.cells) < width:
		b.count(shortRow, rows.line)
	}
	for len(rows.cells) < width {
		rows.cells = append(rows.cells, nil)
	}
	rows.cells = rows.cells[:width]
	return b.err == nil
}

// mayBeRemark spares most rows the decoding that isRemark needs.
func (p *rowParser) mayBeRemark(filled [][]byte) bool {
	first := slices.IndexFunc(filled, func(cell []byte) bool { return len(cell) > 0 })
	return len(filled) == 1 || summaryNamed(filled[first]) != noSummary || len(p.Columns) > 1 && string(filled[1]) == p.Columns[1]
}

func (d dialect) name() string {
	if d.delimiter == ' ' {
		return "a space"
	}
	return strconv.Quote(string(d.delimiter))
}

func (b *block) decode(cell []byte) string {
	text, legacy := cellText(cell)
	b.legacy = b.legacy || legacy
	return text
}

func (b *block) texts(cells [][]byte) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = b.decode(cell)
	}
	return texts
}

// unusualNumber reads the cell of Numbers[i] that readPlain could not. It leaves an error in the block.
func (p *rowParser) unusualNumber(b *block, rows *row, i int) float64 {
	column := p.Numbers[i]
	if len(rows.cells[column]) == 0 {
		return math.NaN()
	}
	cell := b.decode(rows.cells[column])
	value, doubtful, err := p.notations[i].number(cell, bytes.HasPrefix(rows.cells[column], []byte(typedMark)))
	if doubtful {
		b.count(thousands, rows.line)
		if b.tallies[thousands].rows == 1 {
			b.tallies[thousands].example = fmt.Sprintf("column %s: %s is read as %g", spelling.Quote(p.Columns[column]), spelling.Quote(cell), value)
		}
	}
	if err != nil && i < p.Angles {
		if degrees, ok := readAngle(cell); ok {
			return degrees
		}
	}
	if err != nil && b.err == nil {
		b.err = p.cellError(rows.line, column, cell, err)
	}
	return value
}

// cellError puts the place and the cell before an error that reads on from them.
func (t *Table) cellError(line, column int, cell string, err error) error {
	return fault.Inputf("%s: column %s: %s %w", t.Place(line), spelling.Quote(t.Columns[column]), spelling.Quote(cell), err)
}

func (b *block) addText(text *Text, codes map[string]int32, cell []byte) (isNew bool) {
	code, seen := codes[string(cell)]
	if !seen {
		key := string(cell)
		value := key
		if !isPlainASCII(cell) {
			value = b.decode(cell)
		}
		code, text.Values = int32(len(text.Values)), append(text.Values, value)
		codes[key] = code
	}
	text.Codes = append(text.Codes, code)
	return !seen
}

func isPlainASCII(cell []byte) bool {
	return !slices.ContainsFunc(cell, func(c byte) bool { return c < ' ' || c >= utf8.RuneSelf })
}

func (p *rowParser) appendRecord(b *block, record []byte, cells [][]byte) []byte {
	for column, cell := range cells {
		if column > 0 {
			record = append(record, cellEnd...)
		}
		i := slices.Index(p.Numbers, column)
		switch plain := isPlainASCII(cell); {
		case i >= 0 && (!plain || bytes.ContainsAny(cell, `, '"NESW`) || p.notations[i].mark == ',') && !math.IsNaN(b.Numbers[i][len(b.Lines)-1]):
			record = strconv.AppendFloat(record, b.Numbers[i][len(b.Lines)-1], 'f', -1, 64)
		case plain:
			record = append(record, cell...)
		default:
			record = append(record, b.decode(cell)...)
		}
	}
	return record
}
