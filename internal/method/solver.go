package method

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// estimate is one layer's kriged values, on its model's scale. Layers may share the variance and the correction.
type estimate struct {
	prediction []float64
	variance   []float64 // nil unless the problem asks for it
	correction []float64 // for logarithms, as in ostkim.Result
}

func (e *estimate) copyFrom(to int, source *estimate, from int) {
	e.prediction[to] = source.prediction[from]
	if source.variance != nil { // classes need none
		e.variance[to] = source.variance[from]
	}
	if e.correction != nil {
		e.correction[to] = source.correction[from]
	}
}

func (e *estimate) blankOutside(sane [2]float64) (blanked int) {
	if math.IsInf(sane[0], 0) {
		return 0
	}
	e.variance = slices.Clone(e.variance)
	for i, v := range e.prediction {
		if v < sane[0] || v > sane[1] {
			blanked++
			e.prediction[i] = math.NaN()
			if e.variance != nil {
				e.variance[i] = math.NaN()
			}
		}
	}
	return blanked
}

// solver kriges all the layers of a part on one device. Estimates come in the order of the part's layers.
type solver interface {
	// predict returns the estimates at each of the targets' steps.
	predict(ctx context.Context, targets *placed, tally *tile.Tally) ([][]estimate, error)
	// leaveOut calls record with the estimates of the tested observations, some at a time and from several goroutines.
	leaveOut(ctx context.Context, folds *Folds, tally *tile.Tally, record func(observations []int32, layers []estimate)) error
	close()
}

// solverOpener holds what the devices share, such as the index.
type solverOpener func(session *host.Session) solver

func (p *krigingProblem) solverOf(part *krigingPart, log *notes.Log) solverOpener {
	if part.Choice.Solver != Direct {
		shared := newIteration(p, part, log)
		return func(session *host.Session) solver { return &iterativeSolver{iteration: shared, session: session} }
	}
	var indexes []*astpsm.Index
	for group := range part.Groups {
		if group > 0 && part.ruleOf(group) == part.ruleOf(group-1) {
			indexes = append(indexes, indexes[group-1])
		} else {
			indexes = append(indexes, astpsm.New(part.Set, part.ruleOf(group)))
		}
	}
	return func(session *host.Session) solver { return newDirectSolver(p, part, indexes, session) }
}

// appendEstimates adds those of a group's layers.
func appendEstimates(layers []estimate, result *ostkim.Result, tally *tile.Tally) []estimate {
	tally.Count(countSingular, result.Singular*len(result.Predictions))
	tally.Count(countRedone, result.Redone*len(result.Predictions))
	for _, prediction := range result.Predictions {
		layers = append(layers, estimate{prediction, result.Variance, result.Correction})
	}
	return layers
}
