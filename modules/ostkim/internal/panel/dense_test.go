package panel

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

// compareWithDense holds every engine to the tolerance, and to 5% of the standard deviation on 99% of the targets.
func compareWithDense(t *testing.T, s scenario, places, times int) {
	set := s.build(t, 1)
	targets := s.targets(set, places, times)
	want := s.dense(t, set, targets)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		s.options.Lognormal = engine.Session == nil || !s.manyDraws
		solution, predictor := s.open(t, engine.Session, set)
		got, err := predictor.Predict(t.Context(), targets)
		if err != nil {
			t.Fatal(err)
		}
		if s.staysOnDevice && (got.Redone > 0 || solution.Check().SolvedOnHost) {
			t.Errorf("the host took over, and redid %d targets", got.Redone)
		}
		var worst float64
		for layer, values := range set.Values {
			worst = max(worst, worstShare(got.Predictions[layer], want.Predictions[layer], values))
		}
		if !(worst <= 1e-4) {
			t.Errorf("a prediction is off by %.2g of the range", worst)
		}
		if !s.options.Lognormal {
			return
		}
		check, allowed := solution.Check(), 0.05
		if unknownShare(set) == 0 {
			allowed = 1e-3
		}
		deviation := deviationError(got.Variance, want.Variance, 0.99)
		if !(deviation <= allowed) {
			t.Errorf("the standard deviation is off by %.2g", deviation)
		}
		for i, correction := range want.Correction { // it inherits half the error of the variance, and no more
			if off := got.Correction[i] - correction - (got.Variance[i]-want.Variance[i])/2; !(math.Abs(off) <= 2e-3) {
				t.Fatalf("target %d has the correction %g, want %g", i, got.Correction[i], correction)
			}
		}
		t.Logf("error %.1e in %d iterations; deviation off by %.3f, estimated as %.3f, with draws: %v; %d redone, on the host: %v",
			worst, check.Iterations, deviation, check.VarianceError, solution.tookDraws.Load(), got.Redone, check.SolvedOnHost)
	})
}

func eachScenario(t *testing.T, scenarios map[string]scenario, test func(*testing.T, scenario)) {
	for _, name := range slices.Sorted(maps.Keys(scenarios)) {
		t.Run(name, func(t *testing.T) { test(t, scenarios[name]) })
	}
}

func TestKernelsAgreeWithDense(t *testing.T) {
	eachScenario(t, map[string]scenario{
		"gaps":   {model: rough, stations: 11, steps: 9, missing: 0.3, staysOnDevice: true},
		"errors": {model: rough, stations: 10, steps: 5, missing: 0.1, errors: [2]float64{0.3, 0.5}, staysOnDevice: true},
	}, func(t *testing.T, s scenario) { compareWithDense(t, s, 7, 4) })
}

func TestFeaturesAgreeWithDense(t *testing.T) {
	need.Time(t)
	mean, tilted := 21.0, productSum(structure(model.Matern, 0.05, 200), structure(model.Spherical, 0.1, 6))
	tilted.Space[0].Angle, tilted.Space[0].Ratio, tilted.Space[0].Dip, tilted.Space[0].VerticalRatio = 30, 0.5, 10, 0.2
	weakProduct := rough
	weakProduct.K1 = 0.01
	eachScenario(t, map[string]scenario{
		"full table":            {model: rough, drift: true},
		"full and noisy":        {model: bare, errors: [2]float64{0.2, 0.2}},
		"drift and layers":      {model: rough, missing: 0.2, drift: true, layers: 2, uneven: true},
		"degrees":               {model: rough, missing: 0.2, degrees: true},
		"blocks":                {model: rough, missing: 0.2, options: iterative.Options{Block: true}},
		"solid":                 {model: tilted, missing: 0.2, solid: true},
		"solid blocks":          {model: rough, missing: 0.2, solid: true, options: iterative.Options{Block: true}},
		"known mean":            {model: rough, missing: 0.3, options: iterative.Options{Mean: &mean}},
		"known mean, separable": {model: separable(rough.Space, rough.Time), missing: 0.3, options: iterative.Options{Mean: &mean}},
		"known mean, sums":      {model: weakProduct, missing: 0.3, options: iterative.Options{Mean: &mean}},
		"sums":                  {model: weakProduct, missing: 0.3, drift: true},
		"errors and drift":      {model: rough, missing: 0.2, drift: true, errors: [2]float64{0.1, 1}},
	}, func(t *testing.T, s scenario) {
		s.stations, s.steps = 17, 13
		compareWithDense(t, s, 13, 8)
	})
}

func TestHardPanelsAgreeWithDense(t *testing.T) {
	need.Time(t)
	persistent := separable(structure(model.Exponential, 0, 600), structure(model.Exponential, 0, 15))
	eachScenario(t, map[string]scenario{
		"rough, 60% missing":             {model: rough, missing: 0.6},
		"rough, outages":                 {model: rough, missing: 0.2, outages: true, clustered: true, uneven: true},
		"persistent, 60% missing":        {model: persistent, missing: 0.6, clustered: true},
		"persistent, outages":            {model: persistent, missing: 0.3, outages: true},
		"smooth, 10% missing":            {model: smooth, missing: 0.1, clustered: true},
		"smooth, 60% missing":            {model: smooth, manyDraws: true, missing: 0.6},
		"smooth, clustered, 60% missing": {model: smooth, manyDraws: true, missing: 0.6, clustered: true},
		"smooth, outages":                {model: smooth, manyDraws: true, missing: 0.2, outages: true},
		"errors, 60% missing":            {model: bare, missing: 0.6, errors: [2]float64{0.5, 0.5}},
		"errors, outages":                {model: bare, missing: 0.1, outages: true, errors: [2]float64{0.3, 0.3}},
		"unequal errors":                 {model: bare, manyDraws: true, missing: 0.2, errors: [2]float64{0.1, 1}},
		"rough, unequal errors":          {model: rough, missing: 0.4, outages: true, errors: [2]float64{0, 1.5}},
	}, func(t *testing.T, s scenario) {
		s.stations, s.steps = 44, 28
		compareWithDense(t, s, 40, 16)
	})
}
