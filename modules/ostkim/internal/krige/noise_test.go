package krige

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

var noisyAroundAMean = scenario{model: spatial, noise: 2, options: Options{Variance: true, Mean: new(3.0)}}

func TestNoiseAndAKnownMeanAroundEveryBlockWidth(t *testing.T) {
	need.Time(t)
	for _, n := range []int{1, 3, 4, 5, 32, 208} {
		s := noisyAroundAMean
		s.stations, s.rule, s.side, s.patch = n+9, astpsm.Rule{Stations: n}, 31, 9
		s.check(t, 4)
	}
}

func TestNoiseInALargeSystem(t *testing.T) {
	s := variants["noisy volume"]
	s.stations, s.rule, s.side, s.patch = 200, astpsm.Rule{}, 3, 90
	s.check(t, 2)
}

// One observation shrinks toward the mean by its share of the variance: 4.3 of 4.3 + 2².
func TestOneNoisyObservationShrinksTowardTheMean(t *testing.T) {
	need.Time(t)
	o := stdom.Observations{X: []float64{east}, Y: []float64{north}, Layers: [][]float64{{11.3}}, Error: []float64{2}}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got := noisyAroundAMean.predict(t, engine, o, &stdom.Targets{Points: stdom.Points{X: o.X, Y: o.Y}})
		near(t, "prediction", got.Predictions[0][0], 3+4.3, engine.Tolerance())
		near(t, "variance", got.Variance[0], 4.3*4/8.3, engine.Tolerance())
	})
}

func TestAHugeErrorIsAsGoodAsNoObservation(t *testing.T) {
	s := variants["noisy volume"]
	s.stations, s.rule, s.side, s.patch = 12, astpsm.Rule{}, 3, 90
	o := s.observations()
	first := slices.Index(o.X, slices.Min(o.X)) // the reference, unless another is chosen
	o.Error[first] = 1e9
	without := o
	without.Layers = [][]float64{slices.Clone(o.Layers[0])}
	without.Layers[0][first] = math.NaN()
	want := s.predict(t, enginetest.Engine{}, without, s.targets())
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got := s.predict(t, engine, o, s.targets())
		for i := range want.Variance {
			near(t, "prediction", got.Predictions[0][i], want.Predictions[0][i], engine.Tolerance())
			near(t, "variance", got.Variance[i], want.Variance[i], engine.Tolerance())
		}
	})
}

func TestRefusalsAreTyped(t *testing.T) {
	build := func(s scenario) *stdom.Set {
		sets, _, err := stdom.Build(t.Context(), s.observations())
		need.NoError(t, err)
		return sets[0]
	}
	set, known := build(scenario{stations: 300}), Options{Mean: new(1.0)}
	linear := model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Linear, PSill: 1, Range: 1}}}
	if _, err := New(nil, set, linear, known); !errors.Is(err, ErrNoSill) {
		t.Errorf("a linear shape: %v", err)
	}
	if _, err := New(nil, build(scenario{stations: 9, drifts: 1}), spatial, known); !errors.Is(err, ErrMeanWithDrift) {
		t.Errorf("a drift: %v", err)
	}
	k, err := New(nil, set, spatial, Options{Memory: 1000})
	need.NoError(t, err)
	_, err = k.LeaveOneOut(t.Context())
	if size, ok := errors.AsType[*SizeError](err); !ok || *size != (SizeError{300, FactorBytes(300), 1000}) {
		t.Errorf("too little memory: %v", err)
	}
}
