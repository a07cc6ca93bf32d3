package kriging

import (
	"context"

	"github.com/krigo/krigo/internal/numeric/cycle"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/stdom"
)

// cyclicSolver adds back the cycles that were taken out of the values before they were kriged.
type cyclicSolver struct {
	Solver
	set    *stdom.Set
	cycles []*cycle.Cycle // by layer; nil for none
}

func (s *cyclicSolver) Predict(ctx context.Context, targets *method.Placed, tally *tile.Tally) ([][]Estimate, error) {
	steps, err := s.Solver.Predict(ctx, targets, tally)
	for step, layers := range steps {
		s.addTo(layers, targets.AtStep(step).TimeOf)
	}
	return steps, err
}

func (s *cyclicSolver) LeaveOut(ctx context.Context, folds *method.Folds, tally *tile.Tally, record func([]int32, []Estimate)) error {
	return s.Solver.LeaveOut(ctx, folds, tally, func(observations []int32, layers []Estimate) {
		s.addTo(layers, func(i int) float64 { return s.set.Times[s.set.Step[observations[i]]] })
		record(observations, layers)
	})
}

func (s *cyclicSolver) addTo(layers []Estimate, timeOf func(target int) float64) {
	for layer, c := range s.cycles {
		if c != nil {
			c.AddTo(layers[layer].Prediction, 1, timeOf)
		}
	}
}
