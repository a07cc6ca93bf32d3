package target

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/run/tile"
)

// readBounds takes the rasters of output.bounds at the targets, as those of a drift are.
func (r reader) readBounds(ctx context.Context, t *Targets) (err error) {
	for end, path := range r.job.Output.BoundRasters {
		if path == "" {
			continue
		}
		if t.bounds[end], err = r.readBound(ctx, t, path); err != nil {
			return r.job.Errorf("output.bounds", "%w", err)
		}
	}
	return r.checkBounds(t)
}

func (r reader) readBound(ctx context.Context, t *Targets, path string) (*gridDrift, error) {
	file, err := raster.Open(ctx, path, input.MissingCodes(r.job.Data.Missing))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	t.sidecars = append(t.sidecars, file.Sidecars...)
	d := &gridDrift{file: file}
	if d.toRaster, err = r.transformToInput(t.systems, inputCRS{"output.bounds", path, file.CRS}, file.Grid); err != nil {
		return nil, err
	}
	if t.Grid != nil {
		return d, d.load(ctx, t)
	}
	d.byCell, err = file.Pick(ctx, d.cellsAt(slices.Clone(t.Points.X), slices.Clone(t.Points.Y)))
	return d, err
}

func (t *Targets) boundsOf(from, to int) (bounds tile.Bounds) {
	for end, d := range t.bounds {
		switch {
		case d == nil:
		case t.Grid == nil:
			bounds[end] = d.byCell[from:to]
		default:
			bounds[end] = d.rows(t, 0, from/t.Grid.Columns, to/t.Grid.Columns)
		}
	}
	return bounds
}

// checkBounds tells of the targets where a raster has no value, or where the ends cross.
func (r reader) checkBounds(t *Targets) error {
	if t.bounds == [2]*gridDrift{} {
		return nil
	}
	step, numbers := t.Places(), []float64{math.Inf(-1), math.Inf(1)}
	if t.Grid != nil {
		step = t.Grid.Columns
	}
	copy(numbers, r.job.Output.Bounds)
	var lacking [2]int
	crossed := 0
	for from := 0; from < t.Places(); from += step {
		bounds := t.boundsOf(from, from+step)
		for end, values := range bounds {
			lacking[end] += floats.Count(math.IsNaN, values)
		}
		for i := range step {
			if own := bounds.At(i); max(own[0], numbers[0]) > min(own[1], numbers[1]) {
				crossed++
			}
		}
	}
	for end, path := range r.job.Output.BoundRasters {
		if lacking[end] == t.Places() {
			return r.job.Errorf("output.bounds", "%s has no value at any target; check its extent and its CRS", path)
		} else if lacking[end] > 0 {
			r.log.Warnf("%s has no value at %s, which therefore lack that end of output.bounds", path, spelling.Count(lacking[end], "target"))
		}
	}
	if crossed > 0 {
		return r.job.Errorf("output.bounds", "the low end lies above the high one at %s; check their order and their units", spelling.Count(crossed, "target"))
	}
	return nil
}
