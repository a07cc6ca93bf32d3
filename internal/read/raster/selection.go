package raster

import (
	"image"
	"math"
	"slices"
)

// selection is the cells to read, with the room for their values.
type selection interface {
	bounds() image.Rectangle
	touches(cells image.Rectangle) bool
	// visit calls update for each wanted cell among the samples of a row, which start at a column.
	visit(column, row int, samples []float64, update func(value *float64, sample float64))
}

// Window holds a rectangle of a raster's cells. It is safe for concurrent use.
type Window struct {
	cells  image.Rectangle
	values []float64
}

// At is NaN outside the window. The column and the row are those of the whole raster.
func (w *Window) At(column, row int) float64 {
	if !image.Pt(column, row).In(w.cells) {
		return math.NaN()
	}
	return w.values[w.index(column, row)]
}

func (w *Window) index(column, row int) int {
	return (row-w.cells.Min.Y)*w.cells.Dx() + column - w.cells.Min.X
}

func (w *Window) bounds() image.Rectangle            { return w.cells }
func (w *Window) touches(cells image.Rectangle) bool { return w.cells.Overlaps(cells) }

func (w *Window) visit(column, row int, samples []float64, update func(value *float64, sample float64)) {
	common := w.cells.Intersect(image.Rect(column, row, column+len(samples), row+1))
	for x := common.Min.X; x < common.Max.X; x++ {
		update(&w.values[w.index(x, row)], samples[x-column])
	}
}

// picks are scattered cells.
type picks struct {
	columns int
	box     image.Rectangle
	keys    []uint64 // ascending: a cell's number in the high half, and the index of its value in the low one
	values  []float64
}

func newPicks(columns int, cells []int32, values []float64) *picks {
	p := &picks{columns: columns, keys: make([]uint64, 0, len(cells)), values: values}
	for i, cell := range cells {
		if cell >= 0 {
			column, row := int(cell)%columns, int(cell)/columns
			p.box = p.box.Union(image.Rect(column, row, column+1, row+1))
			p.keys = append(p.keys, uint64(cell)<<32|uint64(i))
		}
	}
	slices.Sort(p.keys)
	return p
}

// within returns the keys of so many cells of a row.
func (p *picks) within(column, row, count int) []uint64 {
	first := uint64(row*p.columns + column)
	from, _ := slices.BinarySearch(p.keys, first<<32)
	to, _ := slices.BinarySearch(p.keys, (first+uint64(count))<<32)
	return p.keys[from:to]
}

func (p *picks) bounds() image.Rectangle { return p.box }

func (p *picks) touches(cells image.Rectangle) bool {
	cells = cells.Intersect(p.box)
	for row := cells.Min.Y; row < cells.Max.Y; row++ {
		if len(p.within(cells.Min.X, row, cells.Dx())) > 0 {
			return true
		}
	}
	return false
}

func (p *picks) visit(column, row int, samples []float64, update func(value *float64, sample float64)) {
	for _, key := range p.within(column, row, len(samples)) {
		update(&p.values[uint32(key)], samples[int(key>>32)-row*p.columns-column])
	}
}

// flipped is a selection as a file with its southern row first sees it.
type flipped struct {
	selection
	rows int
}

func (f flipped) flip(cells image.Rectangle) image.Rectangle {
	return image.Rect(cells.Min.X, f.rows-cells.Max.Y, cells.Max.X, f.rows-cells.Min.Y)
}

func (f flipped) bounds() image.Rectangle            { return f.flip(f.selection.bounds()) }
func (f flipped) touches(cells image.Rectangle) bool { return f.selection.touches(f.flip(cells)) }

func (f flipped) visit(column, row int, samples []float64, update func(value *float64, sample float64)) {
	f.selection.visit(column, f.rows-1-row, samples, update)
}

// cropped is a selection as a file that holds only its bounds sees it.
type cropped struct {
	selection
	corner image.Point
}

func (c cropped) bounds() image.Rectangle            { return c.selection.bounds().Sub(c.corner) }
func (c cropped) touches(cells image.Rectangle) bool { return c.selection.touches(cells.Add(c.corner)) }

func (c cropped) visit(column, row int, samples []float64, update func(value *float64, sample float64)) {
	c.selection.visit(column+c.corner.X, row+c.corner.Y, samples, update)
}
