package panel

import (
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// gapsOf lists the steps that each station lacks, moved later by some time.
func gapsOf(set *stdom.Set, later float64) *stdom.Targets {
	targets := &stdom.Targets{}
	for station := range set.X {
		for step, time := range set.Times {
			if !slices.Contains(set.Step[set.First[station]:set.First[station+1]], int32(step)) {
				targets.X = append(targets.X, set.Sites.X[station])
				targets.Y = append(targets.Y, set.Sites.Y[station])
				targets.Times = append(targets.Times, time+later)
			}
		}
	}
	return targets
}

func TestVarianceInTheGapsOfASeries(t *testing.T) {
	need.Time(t)
	precise := productSum(structure(model.Exponential, 1e-3, 300), structure(model.Exponential, 1e-3, 8))
	rounded := separable(structure(model.Matern, 0.01, 200), structure(model.Matern, 0.01, 3))
	eachScenario(t, map[string]scenario{
		"rough":          {model: rough, missing: 0.3},
		"precise":        {model: precise, missing: 0.2},
		"outages":        {model: precise, missing: 0.1, outages: true},
		"clustered":      {model: precise, missing: 0.2, clustered: true, uneven: true},
		"rounded":        {model: rounded, missing: 0.1, outages: true},
		"smooth":         {model: smooth, missing: 0.2},
		"equal errors":   {model: precise, missing: 0.2, outages: true, errors: [2]float64{0.05, 0.05}},
		"unequal errors": {model: precise, missing: 0.2, errors: [2]float64{0.03, 0.3}},
	}, func(t *testing.T, s scenario) {
		s.stations, s.steps, s.options.Variance = 40, 30, true
		set := s.build(t, 1)
		for _, later := range []float64{0, 0.3} {
			targets := gapsOf(set, later)
			want := s.dense(t, set, targets)
			enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
				if isSingle(engine.Session) && s.model.Space[0].Shape == model.Gaussian {
					t.Skip("its variances lie below the rounding of the sill")
				}
				_, predictor := s.open(t, engine.Session, set)
				got, err := predictor.Predict(t.Context(), targets)
				need.NoError(t, err)
				deviation := deviationError(got.Variance, want.Variance, 0.99)
				if !(deviation <= 0.05) {
					t.Errorf("%g after the steps, the standard deviation is off by %.2g", later, deviation)
				}
				t.Logf("deviation off by %.3f, and at worst by %.3f", deviation, deviationError(got.Variance, want.Variance, 1))
			})
		}
	})
}
