package krigo

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
)

// interpolator is a method at work on one part.
type interpolator interface {
	// predict sets the part's fields of the result, with one value for each of the placed targets.
	predict(ctx context.Context, targets *placed, result *tile.Result) error
	// validate predicts some of the observations, each without its own fold.
	validate(ctx context.Context, folds *folds) (*leftOut, error)
	close()
}

// worker computes a problem's tiles on one device.
type worker struct {
	problem *problem
	session *host.Session
	parts   []interpolator
}

// openWorkers returns one worker an engine. They do their costly preparation at their first tile.
func openWorkers(p *problem, e engines) []*worker {
	indexes := make([]*astpsm.Index, len(p.Parts))
	for i, part := range p.Parts {
		if p.Kriging {
			indexes[i] = astpsm.New(part.Set, part.Rule)
		}
	}
	var workers []*worker
	for _, session := range e {
		w := &worker{problem: p, session: session}
		for i := range p.Parts {
			if p.Kriging {
				w.parts = append(w.parts, newKriging(p, &p.Parts[i], indexes[i], session))
			} else {
				w.parts = append(w.parts, newWeighting(p, &p.Parts[i], session))
			}
		}
		workers = append(workers, w)
	}
	return workers
}

func closeWorkers(workers []*worker) {
	for _, w := range workers {
		for _, part := range w.parts {
			part.close()
		}
	}
}

func (w *worker) Name() string { return deviceName(w.session) }

// Slots lets the cores search some tiles while the device computes another.
func (w *worker) Slots() int { return min(runtime.GOMAXPROCS(0)+1, 12) }

func (w *worker) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	result := &tile.Result{Values: make([][]float64, w.problem.fields())}
	targets := w.problem.place(task, &result.Tally)
	defer targets.release()
	if targets.Len() > 0 {
		for _, part := range w.parts {
			if err := part.predict(ctx, targets, result); err != nil {
				return nil, err
			}
		}
	}
	for field, values := range result.Values {
		if field < w.problem.Layers {
			result.Tally.Count(countClamped, clamp(values, w.problem.Bounds))
		}
		result.Values[field] = targets.spread(values)
	}
	return result, nil
}

func clamp(values, bounds []float64) (clamped int) {
	if bounds == nil {
		return 0
	}
	for i, v := range values {
		if v < bounds[0] || v > bounds[1] {
			values[i] = min(max(v, bounds[0]), bounds[1])
			clamped++
		}
	}
	return clamped
}

func noValues(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// spareGroups saves each tile from growing its lists anew.
var spareGroups = sync.Pool{New: func() any { return new(astpsm.Groups) }}

func ungrouped(groups *astpsm.Groups, targets int) int {
	_, grouped := groups.Lists()
	return targets - len(grouped)
}
