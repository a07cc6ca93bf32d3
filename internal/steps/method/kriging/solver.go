package kriging

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/numeric/cycle"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// Estimate is one layer's kriged values, on its model's scale. Layers may share the variance and the correction.
type Estimate struct {
	Prediction []float64
	variance   []float64 // nil unless the problem asks for it
	correction []float64 // for logarithms, as in ostkim.Result
}

func (e *Estimate) copyFrom(to int, source *Estimate, from int) {
	e.Prediction[to] = source.Prediction[from]
	if source.variance != nil { // classes need none
		e.variance[to] = source.variance[from]
	}
	if e.correction != nil {
		e.correction[to] = source.correction[from]
	}
}

func (e *Estimate) blankOutside(sane [2]float64) (blanked int) {
	if math.IsInf(sane[0], 0) {
		return 0
	}
	e.variance = slices.Clone(e.variance)
	for i, v := range e.Prediction {
		if v < sane[0] || v > sane[1] {
			blanked++
			e.Prediction[i] = math.NaN()
			if e.variance != nil {
				e.variance[i] = math.NaN()
			}
		}
	}
	return blanked
}

// Solver kriges all the layers of a part on one device. Estimates come in the order of the part's layers.
type Solver interface {
	// Predict returns the estimates at each of the targets' steps.
	Predict(ctx context.Context, targets *method.Placed, tally *tile.Tally) ([][]Estimate, error)
	// LeaveOut calls record with the estimates of the tested observations, some at a time and from several goroutines.
	LeaveOut(ctx context.Context, folds *method.Folds, tally *tile.Tally, record func(observations []int32, layers []Estimate)) error
	Close()
}

// SolverOpener holds what the devices share, such as the index.
type SolverOpener func(session *host.Session) Solver

// SolverOf returns the solver of a part, whose estimates include any cycle.
func (p *Problem) SolverOf(part *Part, log *notes.Log) SolverOpener {
	open := p.openSolver(part, log)
	var cycles []*cycle.Cycle
	for _, group := range part.Groups {
		cycles = append(cycles, group.CyclesByLayer()...)
	}
	return func(session *host.Session) Solver { return &cyclicSolver{open(session), part.Set, cycles} }
}

func (p *Problem) openSolver(part *Part, log *notes.Log) SolverOpener {
	if part.Choice.Solver != ostkim.Direct {
		shared := newIteration(p, part, log)
		return func(session *host.Session) Solver { return &iterativeSolver{iteration: shared, session: session} }
	}
	var indexes []*astpsm.Index
	for group := range part.Groups {
		if group > 0 && part.ruleOf(group) == part.ruleOf(group-1) {
			indexes = append(indexes, indexes[group-1])
		} else {
			indexes = append(indexes, astpsm.New(part.Set, part.ruleOf(group)))
		}
	}
	return func(session *host.Session) Solver { return newDirectSolver(p, part, indexes, session) }
}

// appendEstimates adds those of a group's layers.
func appendEstimates(layers []Estimate, result *ostkim.Result, tally *tile.Tally) []Estimate {
	tally.Count(method.CountSingular, result.Singular*len(result.Predictions))
	tally.Count(method.CountRedone, result.Redone*len(result.Predictions))
	for _, prediction := range result.Predictions {
		layers = append(layers, Estimate{prediction, result.Variance, result.Correction})
	}
	return layers
}
