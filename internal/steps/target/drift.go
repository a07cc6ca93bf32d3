package target

import (
	"context"
	"image"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/read/raster"
)

// gridDrift gives one drift or bound on a grid, from as little of a raster as will do.
type gridDrift struct {
	file     *raster.File // closed once the targets are read; nil if the drift is the third coordinate
	toRaster *crs.Transform
	byCell   []float64 // of the grid; or else
	window   *raster.Window
}

// openDrifts adds the drifts to t, also after an error, so that their files get closed.
func (r reader) openDrifts(ctx context.Context, t *Targets) error {
	for _, drift := range r.data.Drift {
		d, path := &gridDrift{}, r.job.Target.Rasters[drift.Name]
		if path == "" && drift.Name != r.data.Names.Z {
			return r.job.Errorf("target.rasters", `the drift %s has no values on the grid; give rasters = { %s = "file.tif" }, or target.points with that column`,
				spelling.Quote(drift.Name), drift.Name)
		}
		if path != "" {
			file, err := raster.Open(ctx, path, input.MissingCodes(r.job.Data.Missing))
			if err != nil {
				return err
			}
			d.file = file
			t.sidecars = append(t.sidecars, file.Sidecars...)
		}
		t.drifts = append(t.drifts, d)
	}
	return nil
}

// rasters lists the files of the drifts.
func (t *Targets) rasters() (files []*raster.File) {
	for _, d := range t.drifts {
		if d.file != nil {
			files = append(files, d.file)
		}
	}
	return files
}

// locate returns the number of the raster's cell under each cell of some rows of the grid, or -1.
func (d *gridDrift) locate(t *Targets, fromRow, toRow int) []int32 {
	x, y := t.centres(fromRow, toRow)
	return d.cellsAt(x, y)
}

// cellsAt is locate for places on the map, which it overwrites.
func (d *gridDrift) cellsAt(x, y []float64) []int32 {
	d.toRaster.Apply(x, y)
	g, cells := d.file.Grid, make([]int32, len(x))
	for i := range cells {
		if d.toRaster.To.IsGeographic() {
			x[i] = g.WrapLongitude(x[i])
		}
		cells[i] = -1
		if column, row, inside := g.Locate(x[i], y[i]); inside {
			cells[i] = int32(row*g.Columns + column)
		}
	}
	return cells
}

// load keeps a value for each cell of the grid, unless that is large and the raster's cells under it take less room.
func (d *gridDrift) load(ctx context.Context, t *Targets) (err error) {
	const smallGrid, bytesPerPick, bytesPerCell = 4 << 20, 20, 8
	if places := t.Places(); places > smallGrid {
		box, err := d.cellsUnder(ctx, t)
		if err != nil {
			return err
		}
		if bytesPerPick*places > min(bytesPerCell*box.Dx()*box.Dy(), memory.Total()/2) {
			d.window, err = d.file.Window(ctx, box)
			return err
		}
	}
	cells := make([]int32, t.Places())
	err = parallel.Chunks(ctx, t.Grid.Rows, t.rowsPerChunk(), func(from, to int) {
		copy(cells[from*t.Grid.Columns:], d.locate(t, from, to))
	})
	if err != nil {
		return err
	}
	d.byCell, err = d.file.Pick(ctx, cells)
	return err
}

func (t *Targets) rowsPerChunk() int { return max(1, 1<<14/t.Grid.Columns) }

func (d *gridDrift) cellsUnder(ctx context.Context, t *Targets) (box image.Rectangle, err error) {
	var mutex sync.Mutex
	err = parallel.Chunks(ctx, t.Grid.Rows, t.rowsPerChunk(), func(from, to int) {
		var part image.Rectangle
		for _, cell := range d.locate(t, from, to) {
			if column, row := d.split(cell); cell >= 0 {
				part = part.Union(image.Rect(column, row, column+1, row+1))
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		box = box.Union(part)
	})
	return box, err
}

func (d *gridDrift) split(cell int32) (column, row int) {
	return int(cell) % d.file.Grid.Columns, int(cell) / d.file.Grid.Columns
}

// rows returns the values of some rows of the grid, for reading only.
func (d *gridDrift) rows(t *Targets, level, from, to int) []float64 {
	columns := t.Grid.Columns
	switch {
	case d.file == nil:
		return slices.Repeat(t.Levels[level:level+1], (to-from)*columns)
	case d.window == nil:
		return d.byCell[from*columns : to*columns]
	}
	values := make([]float64, (to-from)*columns)
	for i, cell := range d.locate(t, from, to) {
		values[i] = d.window.At(d.split(cell))
	}
	return values
}
