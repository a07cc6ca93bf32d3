package table

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/vector"
)

// typedRows are those of a format that states the types of its cells, and whose every row is data.
type typedRows struct {
	next  func(*vector.Feature) error
	ahead []vector.Feature // that were read for the sample
	axes  int              // the columns that a geometry puts before the others
}

func (t *Table) startTyped(noun string, names []string, hasGeometry bool, next func(*vector.Feature) error) error {
	rows := &typedRows{next: next}
	t.typed, t.rowNoun, t.dialect.converted = rows, noun, true
	if len(names) > maxColumns {
		return t.tooManyColumns(1)
	}
	for !t.headIsAll && len(rows.ahead) < sampleRows && len(rows.ahead)*len(names) <= sampleCells {
		var f vector.Feature
		switch err := next(&f); {
		case errors.Is(err, io.EOF):
			t.headIsAll = true
		case err != nil:
			return err
		default:
			rows.ahead = append(rows.ahead, f)
		}
	}
	for _, name := range names {
		t.Columns = append(t.Columns, t.sampleText(vector.Cell{Text: name}))
	}
	if hasGeometry {
		t.Columns = t.withGeometry(t.Columns, slices.ContainsFunc(rows.ahead, func(f vector.Feature) bool { return f.Geometry.HasZ() || len(f.Position) > 2 }))
		rows.axes = len(t.Columns) - len(names)
	}
	for i := range rows.ahead {
		if cells := rows.appendCells(nil, &rows.ahead[i], rows.ahead[i].Geometry.Vertices()); t.holdsData(cells) {
			texts := make([]string, len(cells))
			for column, cell := range cells {
				texts[column] = t.sampleText(cell)
			}
			t.Sample = append(t.Sample, texts)
		}
	}
	return nil
}

func (t *Table) sampleText(cell vector.Cell) string {
	text, legacy := cellText(appendTyped(nil, cell))
	t.noteLegacy(legacy)
	return text
}

// holdsData is false for a row that is deleted or blank.
func (t *Table) holdsData(cells []vector.Cell) bool {
	return len(cells) == t.ownColumns() && slices.ContainsFunc(cells, func(c vector.Cell) bool { return c.Text != "" || c.Type == vector.Number || c.Type == vector.Instant })
}

// appendCells gives the row of a feature at the first of some of its vertices.
func (r *typedRows) appendCells(cells []vector.Cell, f *vector.Feature, vertices []vector.Point) []vector.Cell {
	if r.axes > 0 {
		place := coordinateCells(f.Geometry, vertices)
		copy(place[:], f.Position)
		cells = append(cells, place[:r.axes]...)
	}
	return append(cells, f.Cells...)
}

// absentCell is written out, since a row of empty cells would pass for a blank one.
var absentCell = vector.Cell{Text: "NA"}

// coordinateCells are x, y and z of the first of some vertices of a geometry.
func coordinateCells(g vector.Geometry, vertices []vector.Point) [3]vector.Cell {
	cells := [3]vector.Cell{absentCell, absentCell, absentCell}
	switch {
	case g.Other != "" || len(g.Polygons) > 0:
		cells[0].Text, cells[1].Text = notAPoint+g.Type(), notAPoint+g.Type()
	case len(vertices) > 0:
		for axis, coordinate := range [...]float64{vertices[0].X, vertices[0].Y, vertices[0].Z} {
			cells[axis] = cmp.Or(vector.NumberCell(coordinate), absentCell)
		}
	}
	return cells
}

func appendTyped(text []byte, cell vector.Cell) []byte {
	if cell.Type == vector.Words || cell.Type == vector.NoValue {
		return append(text, typedText(strings.Trim(cell.Text, " "))...)
	}
	return cell.AppendText(text)
}

// isFinite reports whether a cell is a number that needs no reading.
func isFinite(cell vector.Cell) bool { return cell.Type == vector.Number && !math.IsInf(cell.Value, 0) }

// placesOf gives the vertices that each get a row. Where the coordinates come from other columns, one is enough.
func (p *rowParser) placesOf(b *block, line int, g vector.Geometry) []vector.Point {
	vertices := g.Vertices()
	if len(vertices) < 2 || !slices.Contains(p.Numbers, p.Axes[0]) {
		return vertices[:min(1, len(vertices))]
	}
	b.count(manyVertices, line)
	return vertices
}

// readTyped passes the rows to gather in blocks. It writes out only the cells that are wanted as text, or are no numbers.
func (p *rowParser) readTyped(gather func(*block) error) error {
	const blockRows = 1 << 14
	asText := make([]bool, len(p.Columns))
	for column := range asText {
		isFiltered := slices.ContainsFunc(p.Filters, func(f Filter) bool { return f.Column == column })
		asText[column] = p.Records || isFiltered || slices.Contains(p.Texts, column) || p.points.axes > 0 && column == p.points.column
	}
	asNumber := make([]bool, len(p.Columns))
	for _, column := range p.Numbers {
		asNumber[column] = true
	}
	var b block
	var f vector.Feature
	var text []byte
	b.reset(p.Selection)
	for r := (row{line: 1}); b.err == nil; r.line++ {
		if r.line <= len(p.typed.ahead) {
			f = p.typed.ahead[r.line-1]
		} else if p.headIsAll {
			break
		} else if err := p.typed.next(&f); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		vertices := p.placesOf(&b, r.line, f.Geometry)
		for i := 0; i < max(1, len(vertices)) && b.err == nil; i++ {
			if r.typed = p.typed.appendCells(r.typed[:0], &f, vertices[i:]); !p.holdsData(r.typed) {
				continue
			}
			text, r.cells = text[:0], r.cells[:0]
			for column, cell := range r.typed {
				start := len(text)
				if asText[column] || asNumber[column] && !isFinite(cell) {
					text = appendTyped(text, cell)
				}
				r.cells = append(r.cells, text[start:])
			}
			p.addPlaces(&b, &r)
		}
		if len(b.Lines) >= blockRows {
			if err := gather(&b); err != nil {
				return err
			}
			b.reset(p.Selection)
		}
	}
	return gather(&b)
}
