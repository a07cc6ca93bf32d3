package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/vector"
)

// pointColumn is a column of text such as POINT (8 52). Its coordinates become the table's last columns.
type pointColumn struct {
	column int
	srid   int
	axes   int // 2 or 3; 0 if the table has no such column
}

// findPoints adds the coordinates of the first column of points or lines to a table that has no others.
func (t *Table) findPoints() {
	if t.Axes != nil {
		return
	}
	for column := range t.Columns {
		first := slices.IndexFunc(t.Sample, func(row []string) bool { return !t.IsMissing(row[column]) })
		if first < 0 {
			continue
		}
		g, srid, err := vector.ParseCell(t.Sample[first][column])
		if err != nil || g.Other != "" || len(g.Polygons) > 0 {
			continue
		}
		if t.options.HasPlaces != nil && t.options.HasPlaces(t.Columns) {
			return
		}
		t.points = pointColumn{column: column, srid: srid, axes: 2}
		width := len(t.Columns)
		t.Axes, t.Auxiliary = []int{width, width + 1}, append(t.Auxiliary, column)
		if g.HasZ() {
			t.points.axes, t.Auxiliary = 3, append(t.Auxiliary, width+2)
		}
		for _, axis := range []string{"x", "y", "z"}[:t.points.axes] {
			t.Columns = append(t.Columns, FreeAxisName(axis, t.Columns))
		}
		if srid != 0 {
			t.CRS = "EPSG:" + strconv.Itoa(srid)
		}
		for i, row := range t.Sample {
			g := t.geometryIn(row[column])
			t.Sample[i] = slices.Concat(row, t.pointCells(g, g.Vertices()))
		}
		return
	}
}

// isPoint reports whether a cell is one in WKT.
func isPoint(cell string) bool {
	if !strings.HasSuffix(cell, ")") {
		return false
	}
	g, _, err := vector.ParseCell(cell)
	return err == nil && g.Other == ""
}

// ownColumns is the number of those that the file has.
func (t *Table) ownColumns() int { return len(t.Columns) - t.points.axes }

func (t *Table) geometryIn(cell string) vector.Geometry {
	g, srid, err := vector.ParseCell(cell)
	switch {
	case t.IsMissing(cell):
	case err != nil:
		g.Other = cell
	case srid != t.points.srid && len(g.Vertices()) > 0:
		g.Other = "with another SRID than the first"
	}
	return g
}

func (t *Table) pointCells(g vector.Geometry, vertices []vector.Point) (cells []string) {
	for _, coordinate := range coordinateCells(g, vertices) {
		cells = append(cells, string(coordinate.AppendText(nil)))
	}
	return cells[:t.points.axes]
}
