package pipeline_test

import (
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
)

// An Estimator's calls meet in a method.Pool.
func TestConcurrentCallsShareThePredictorsOfOneProblem(t *testing.T) {
	job := jobtest.Job(t, "model.space = { shape = 'linear', psill = 1, range = 1 }", "x,y,v\n0,0,0\n1,0,1\n4,0,4\n", nil)
	study, targets := jobtest.Study(t, job)
	log := notes.New(notes.Listener{})
	planned, err := plan.New(t.Context(), study, targets, nil, log)
	need.NoError(t, err)

	var pool method.Pool
	defer pool.Close()
	opened, got := make([]method.Predictor, 4), make([]float64, 4)
	var calls errgroup.Group
	for i := range opened {
		calls.Go(func() error {
			predictors, release := pool.Open(planned.Problem, study.Engines, log)
			defer release()
			opened[i] = predictors[0]
			result, err := opened[i].Compute(t.Context(), &tile.Task{X: []float64{float64(i) + 0.5}, Y: []float64{0}})
			if err == nil {
				got[i] = result.Values[0][0]
			}
			return err
		})
	}
	need.NoError(t, calls.Wait())
	gstat.Agree(t, "predictions", got, []float64{0.5, 1.5, 2.5, 3.5}, 1e-9)
	if distinct := len(slices.Compact(opened)); distinct != 1 {
		t.Errorf("the calls got %d predictors", distinct)
	}
}
