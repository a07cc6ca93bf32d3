package ostkim_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// These tests show that the public types reach their solvers, whose own packages try every engine and option.

var (
	inSpace  = model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 1, Range: 30}}}
	overTime = model.Model{
		Type: model.ProductSum, K1: 0.5, K2: 1, K3: 1,
		Space: inSpace.Space, Time: model.Nested{{Shape: model.Exponential, Nugget: 0.1, PSill: 1, Range: 4}},
	}
	places = stdom.Points{X: []float64{20, 55, 130}, Y: []float64{30, 70, 50}}
)

// observe puts stations at random in a square of side 100, with a value at each of so many steps.
func observe(stations, steps int) stdom.Observations {
	r := rand.New(rand.NewPCG(uint64(stations), 1))
	o := stdom.Observations{Layers: make([][]float64, 1)}
	for range stations {
		x, y := 100*r.Float64(), 100*r.Float64()
		for step := range max(1, steps) {
			o.X, o.Y = append(o.X, x), append(o.Y, y)
			o.Layers[0] = append(o.Layers[0], math.Sin(x/20+float64(step))+y/100+r.NormFloat64()/4)
			if steps > 0 {
				o.Time = append(o.Time, float64(step))
			}
		}
	}
	return o
}

func buildSet(t *testing.T, o stdom.Observations) *stdom.Set {
	t.Helper()
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	return sets[0]
}

// textbook kriges the places at one time from all the observations.
func textbook(o stdom.Observations, m model.Model, time float64) reference.Estimates {
	targets := reference.Places{X: places.X, Y: places.Y}
	if o.Time != nil {
		targets.Time = []float64{time, time, time}
	}
	return (&reference.Kriging{Model: m}).Predict(reference.Places{X: o.X, Y: o.Y, Time: o.Time}, o.Layers[0], targets)
}

func agree(t *testing.T, what string, got *ostkim.Result, want reference.Estimates, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got.Predictions[0], want.Prediction, tolerance) || !floats.EqualApprox(got.Variance, want.Variance, tolerance) {
		t.Errorf("%s: %+v, want %+v", what, got, want)
	}
}

func TestSolveAgreesWithTheTextbook(t *testing.T) {
	for _, c := range []struct {
		solver ostkim.Solver
		data   stdom.Observations
		model  model.Model
		times  []float64
	}{
		{ostkim.Scattered, observe(150, 0), inSpace, []float64{0}},
		{ostkim.Scattered, observe(12, 8), overTime, []float64{2, 4.5}},
		{ostkim.Panel, observe(12, 8), overTime, []float64{2, 4.5}},
	} {
		iteration := ostkim.Iteration{Solver: c.solver, Tolerance: 1e-7}
		solution, err := ostkim.Solve(t.Context(), nil, buildSet(t, c.data), c.model, ostkim.Options{Variance: true}, iteration)
		need.NoError(t, err)
		predictor, err := solution.Open(nil)
		need.NoError(t, err)
		results, err := predictor.PredictTimes(t.Context(), &stdom.Targets{Points: places}, c.times)
		need.NoError(t, err)
		predictor.Close()
		for i, time := range c.times {
			agree(t, string(c.solver), results[i], textbook(c.data, c.model, time), 1e-6)
		}
		if check := solution.Check(); check.Checked == 0 || !(check.Residual <= iteration.Tolerance) {
			t.Errorf("%s: %+v", c.solver, check)
		}
	}
}

func TestSolveRefusesWhatItCannotServe(t *testing.T) {
	set := buildSet(t, observe(12, 8))
	if _, err := ostkim.Solve(t.Context(), nil, set, overTime, ostkim.Options{}, ostkim.Iteration{Solver: "multigrid"}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("an unknown solver: %v", err)
	}
	set.Drift = [][]float64{set.Values[0]}
	for _, solver := range []ostkim.Solver{ostkim.Panel, ostkim.Scattered} {
		_, err := ostkim.Solve(t.Context(), nil, set, overTime, ostkim.Options{Mean: new(1.0)}, ostkim.Iteration{Solver: solver})
		if !errors.Is(err, ostkim.ErrMeanWithDrift) {
			t.Errorf("%s, with a known mean and a drift: %v", solver, err)
		}
	}
}

func TestCokrigerAgreesWithTheTextbook(t *testing.T) {
	value, secondary := observe(30, 0), observe(30, 0)
	for i := range value.X {
		secondary.Layers[0][i] += math.Cos(float64(i))
		if i%2 == 0 {
			value.Layers[0][i] = math.NaN()
		}
	}
	both := value
	both.Layers = [][]float64{value.Layers[0], secondary.Layers[0]}
	sets, _, err := stdom.Build(t.Context(), both)
	need.NoError(t, err)
	m := model.Coregionalisation{{Structure: inSpace.Space[0], PSills: model.Matrix{{1, 0.8}, {0.8, 2}}, Nuggets: model.Matrix{{0.1, 0}, {0, 0.2}}}}
	cokriger, err := ostkim.NewCokriger(nil, sets, m, ostkim.Options{Variance: true})
	need.NoError(t, err)
	defer cokriger.Close()
	targets, groups := &stdom.Targets{Points: places}, []*astpsm.Groups{{}, {}}
	for variable, set := range sets {
		need.NoError(t, astpsm.New(set, astpsm.Rule{}).Search(t.Context(), targets, groups[variable]))
	}
	got, err := cokriger.Predict(t.Context(), targets, groups)
	need.NoError(t, err)
	oracle := reference.Cokriging{Variogram: m.Between}
	want := oracle.Predict(reference.Places{X: both.X, Y: both.Y}, both.Layers, reference.Places{X: places.X, Y: places.Y})
	agree(t, "cokriging", got, want.Estimates, 1e-9)
}

func TestSamplerDrawsTheErrorsOfKriging(t *testing.T) {
	const count, standardErrors = 20_000, 4
	data := observe(30, 0)
	want := textbook(data, inSpace, 0).Variance
	for _, neighbours := range []int{0, 32} { // each takes all the predecessors, by a way of its own
		simulation := ostkim.Simulation{Targets: &stdom.Targets{Points: places}, Numbers: []int32{0, 1, 2}, Neighbours: neighbours}
		sampler, err := ostkim.NewSampler(t.Context(), nil, buildSet(t, data), inSpace, simulation)
		need.NoError(t, err)
		var draws ostkim.Draws
		need.NoError(t, sampler.Draw(t.Context(), 1, 0, 0, count, &draws))
		drawn := make([]float64, count)
		for row := range want {
			draws.Row(row, drawn)
			variance := want[sampler.Path()[row]]
			mean, got := stat.MeanVariance(drawn, nil)
			if !(math.Abs(mean) < standardErrors*math.Sqrt(variance/count) && math.Abs(got/variance-1) < standardErrors*math.Sqrt(2.0/count)) {
				t.Errorf("%d neighbours, row %d: mean %v and variance %v, want 0 and %v", neighbours, row, mean, got, variance)
			}
		}
		draws.Close()
		sampler.Close()
	}
}
