package krige

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// scenario is generated data in a square of side 100, far from the origin, and a way to krige it.
type scenario struct {
	model                           model.Model
	rule                            astpsm.Rule
	options                         Options
	stations, times, layers, drifts int
	side                            int // of the grid of targets
	patch                           float64
	solid                           bool    // whether there is a third coordinate, from 0 to 30
	noise                           float64 // the largest measurement error
}

const east, north = 500000, 5600000

var (
	plain    = model.Nested{{Shape: model.Exponential, Nugget: 0.3, PSill: 4, Range: 40}}
	overTime = model.Nested{{Shape: model.Spherical, Nugget: 0.2, PSill: 3, Range: 6}}
	spatial  = model.Model{Type: model.Spatial, Space: plain}
	dipping  = model.Model{Type: model.Spatial, Space: model.Nested{
		{Shape: model.Spherical, Nugget: 0.3, PSill: 1, Range: 90, Angle: 30, Dip: 20, Roll: -15, Ratio: 0.6, VerticalRatio: 0.2},
	}}
	productSum = model.Model{Type: model.ProductSum, K1: 0.2, K2: 1, K3: 0.5, Space: plain, Time: overTime}
	sumMetric  = model.Model{Type: model.SumMetric, TimeScale: 9, Time: overTime,
		Space: model.Nested{{Shape: model.Power, PSill: 1, Range: 50, Exponent: 1.2}, {Shape: model.Linear, PSill: 0.2, Range: 30}},
		Joint: model.Nested{
			{Shape: model.Matern, Nugget: 0.5, PSill: 2, Range: 20, Smoothness: 1.3, Angle: 40, Ratio: 0.5},
			{Shape: model.Gaussian, PSill: 0.5, Range: 15},
		}}
)

func driftAt(d int, x, y float64) float64 { return 300 + 90*math.Sin((x+2*y)/float64(9+8*d)) }

func (s scenario) observations() stdom.Observations {
	r := rand.New(rand.NewPCG(7, uint64(s.stations)))
	o := stdom.Observations{Layers: make([][]float64, max(1, s.layers)), Drift: make([][]float64, s.drifts)}
	for range s.stations {
		x, y := 100*r.Float64(), 100*r.Float64()
		for time := range max(1, s.times) {
			if s.times > 0 && r.IntN(6) == 0 {
				continue
			}
			o.X, o.Y = append(o.X, east+x), append(o.Y, north+y)
			if s.solid {
				o.Z = append(o.Z, 30*r.Float64())
			}
			if s.noise > 0 {
				o.Error = append(o.Error, s.noise*float64(r.IntN(4))/3)
			}
			if s.times > 0 {
				o.Time = append(o.Time, 19000+float64(time))
			}
			for l := range o.Layers {
				o.Layers[l] = append(o.Layers[l], 5+math.Sin(x/20+float64(l+time))+y/90+0.3*r.NormFloat64())
			}
			for d := range o.Drift {
				o.Drift[d] = append(o.Drift[d], driftAt(d, x, y))
			}
		}
	}
	return o
}

func placesOf(o stdom.Observations) reference.Places {
	places := reference.Places{X: o.X, Y: o.Y, Z: o.Z, Time: o.Time, Drift: o.Drift}
	for _, deviation := range o.Error {
		places.Noise = append(places.Noise, deviation*deviation)
	}
	return places
}

// targets is a grid over a patch in the middle: the smaller the patch, the more targets share a neighbourhood.
func (s scenario) targets() *stdom.Targets {
	t := &stdom.Targets{Columns: s.side, Drift: make([][]float64, s.drifts)}
	for i := range s.side * s.side {
		x, y := 50+s.patch*(float64(i%s.side)/float64(s.side)-0.5), 50+s.patch*(float64(i/s.side)/float64(s.side)-0.5)
		t.X, t.Y = append(t.X, east+x), append(t.Y, north+y)
		if s.solid {
			t.Z = append(t.Z, y/4)
		}
		for d := range t.Drift {
			t.Drift[d] = append(t.Drift[d], driftAt(d, x, y))
		}
	}
	if s.times > 0 {
		t.Time = 19002
	}
	if s.options.Block {
		t.East, t.North = stdom.Points{X: []float64{8}, Y: []float64{0}}, stdom.Points{X: []float64{0}, Y: []float64{5}}
		if s.solid {
			t.Up = stdom.Points{X: []float64{0}, Y: []float64{0}, Z: []float64{3}}
		}
	}
	return t
}

func (s scenario) open(t *testing.T, engine enginetest.Engine, o stdom.Observations) (*Kriger, *stdom.Set) {
	t.Helper()
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	k, err := New(engine.Session, sets[0], s.model, s.options)
	need.NoError(t, err)
	t.Cleanup(k.Close)
	return k, sets[0]
}

func (s scenario) predict(t *testing.T, engine enginetest.Engine, o stdom.Observations, targets *stdom.Targets) *Result {
	t.Helper()
	k, set := s.open(t, engine, o)
	var groups astpsm.Groups
	need.NoError(t, astpsm.New(set, s.rule).Search(t.Context(), targets, &groups))
	result, err := k.Predict(t.Context(), targets, &groups)
	need.NoError(t, err)
	return result
}

func (s scenario) oracle() *reference.Kriging {
	oracle := &reference.Kriging{Model: s.model, Neighbours: reference.Neighbourhood(s.rule), Log: s.options.Lognormal, FullCorrection: true, Mean: s.options.Mean}
	if s.options.Block {
		oracle.Block = [2]float64{8, 5}
		if s.solid {
			oracle.Thickness = 3
		}
	}
	return oracle
}

// agree compares a result with the oracle's estimates of the targets at the given places in it.
func (s scenario) agree(t *testing.T, engine enginetest.Engine, got *Result, layer int, places []int, want reference.Estimates) {
	t.Helper()
	if got.Redone > 0 || got.Singular > 0 {
		t.Fatalf("%d targets redone and %d singular", got.Redone, got.Singular)
	}
	for i, at := range places {
		prediction := got.Predictions[layer][at]
		if s.options.Lognormal {
			prediction = math.Exp(prediction + got.Correction[at])
			near(t, "variance", got.Variance[at], math.Log1p(want.Variance[i]/(want.Prediction[i]*want.Prediction[i])), engine.Tolerance())
		} else if s.options.Variance {
			near(t, "variance", got.Variance[at], want.Variance[i], engine.Tolerance())
		}
		near(t, "prediction", prediction, want.Prediction[i], engine.Tolerance())
	}
}

func (s scenario) original(values []float64) []float64 {
	original := make([]float64, len(values))
	for i, v := range values {
		original[i] = v
		if s.options.Lognormal {
			original[i] = math.Exp(v)
		}
	}
	return original
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance*max(1, math.Abs(want)) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// someOf picks evenly spread targets, and gives their places among all.
func (s scenario) someOf(targets *stdom.Targets, count int) (places []int, some reference.Places) {
	some.Drift = make([][]float64, s.drifts)
	for i := targets.Len() - 1; i >= 0; i -= max(1, targets.Len()/count) {
		places, some.X, some.Y = append(places, i), append(some.X, targets.X[i]), append(some.Y, targets.Y[i])
		if s.solid {
			some.Z = append(some.Z, targets.Z[i])
		}
		if s.times > 0 {
			some.Time = append(some.Time, targets.Time)
		}
		for d := range some.Drift {
			some.Drift[d] = append(some.Drift[d], targets.Drift[d][i])
		}
	}
	return places, some
}

// check compares only some targets with the oracle, which is slow.
func (s scenario) check(t *testing.T, compared int) {
	o, targets := s.observations(), s.targets()
	places, some := s.someOf(targets, compared)
	var want []reference.Estimates
	for _, values := range o.Layers {
		want = append(want, s.oracle().Predict(placesOf(o), s.original(values), some))
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got := s.predict(t, engine, o, targets)
		for layer := range want {
			s.agree(t, engine, got, layer, places, want[layer])
		}
	})
}
