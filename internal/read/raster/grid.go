package raster

import (
	"fmt"
	"image"
	"math"
)

// The limits on a grid.
const (
	MaxSide  = 10_000_000
	MaxCells = 2_000_000_000
)

// Grid is a north-up array of equal cells, which need not be square.
type Grid struct {
	XMin, YMin, XMax, YMax float64 // the outer edges
	Columns, Rows          int
}

// Cells is the number of cells.
func (g Grid) Cells() int { return g.Columns * g.Rows }

// CellWidth is the size of a cell from west to east.
func (g Grid) CellWidth() float64 { return (g.XMax - g.XMin) / float64(g.Columns) }

// CellHeight is the size of a cell from south to north.
func (g Grid) CellHeight() float64 { return (g.YMax - g.YMin) / float64(g.Rows) }

// X is the centre of a column. The conversion forbids a fused multiply-add, so that all processors agree.
func (g Grid) X(column int) float64 { return g.XMin + float64((float64(column)+0.5)*g.CellWidth()) }

// Y is the centre of a row.
func (g Grid) Y(row int) float64 { return g.YMax - float64((float64(row)+0.5)*g.CellHeight()) }

// Locate finds the cell that holds a point.
func (g Grid) Locate(x, y float64) (column, row int, inside bool) {
	if !(x >= g.XMin && x <= g.XMax && y >= g.YMin && y <= g.YMax) {
		return 0, 0, false
	}
	return min(int((x-g.XMin)/g.CellWidth()), g.Columns-1), min(int((g.YMax-y)/g.CellHeight()), g.Rows-1), true
}

// Bounds is the rectangle of all cells.
func (g Grid) Bounds() image.Rectangle { return image.Rect(0, 0, g.Columns, g.Rows) }

// WrapLongitude turns a longitude outside a grid in degrees by a full circle toward it.
func (g Grid) WrapLongitude(x float64) float64 {
	switch {
	case x < g.XMin:
		return x + 360
	case x > g.XMax:
		return x - 360
	}
	return x
}

// Validate says what makes a grid empty or too large. The caller adds the place and the cure.
func (g Grid) Validate() error {
	if g.Columns < 1 || g.Rows < 1 {
		return fmt.Errorf("a grid of %d by %d cells is empty", g.Columns, g.Rows)
	}
	if g.Columns > MaxSide || g.Rows > MaxSide || int64(g.Columns)*int64(g.Rows) > MaxCells {
		return fmt.Errorf("a grid of %d by %d cells is over the limit of %d a side and %d in all",
			g.Columns, g.Rows, MaxSide, MaxCells)
	}
	if size := min(g.CellWidth(), g.CellHeight()); !(size > 0) || math.IsInf(max(g.CellWidth(), g.CellHeight()), 0) {
		return fmt.Errorf("the extent [%g, %g, %g, %g] has no finite area", g.XMin, g.YMin, g.XMax, g.YMax)
	}
	return nil
}
