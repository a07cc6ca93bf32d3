package aidw

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

// With the values 0 and 1 at two points, the prediction is w / (1 + w), which lays bare the farther one's weight.
func TestErrorOfAWeight(t *testing.T) {
	need.Time(t)
	s := newSurvey(t, false, reference.Places{X: []float64{0, 1}, Y: []float64{0, 0}}, []float64{0, 1})
	const n = 20_000
	targets := generate(n, func(i int) (x, y float64) { return 0.5 * math.Pow(2e-3, float64(i)/n), 0 })
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		limit := 1e-12
		if engine.Session != nil && engine.Session.Precision == host.Single {
			limit = 4e-6
		}
		for _, power := range []float64{0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4} {
			var worst float64
			for i, got := range s.predict(t, engine.Session, exact(Options{Power: power}), targets).Values[0] {
				weight := math.Pow(targets.X[i]/(1-targets.X[i]), power)
				worst = max(worst, math.Abs(got/(weight/(1+weight))-1))
			}
			t.Logf("power %g: relative error %.1e", power, worst)
			if !(worst <= limit) {
				t.Errorf("power %g: over %g", power, limit)
			}
		}
	})
}

// Each far point weighs less than the rounding of the near one, so a plain sum of floats would lose them all.
func TestAMillionFaintPointsStillCount(t *testing.T) {
	need.Time(t)
	const n = 1_000_000
	places := generate(n, func(i int) (x, y float64) { return east + 100*float64(i/1000), north + 100*float64(i%1000) })
	values := slices.Repeat([]float64{1}, n)
	values[0] = 0
	s := newSurvey(t, false, places, values)
	targets := reference.Places{X: []float64{east + 3, east + 0.01}, Y: []float64{north + 4, north}}
	want := s.oracle(Options{Power: 1.5}).Predict(places, values, targets).Prediction
	for _, options := range []Options{{Power: 1.5}, {Power: 1.5, Kernel: Naive}} {
		enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
			if engine.Session.Precision == host.Double {
				t.Skip("a sum of doubles loses none of them")
			}
			for i, got := range s.predict(t, engine.Session, exact(options), targets).Values[0] {
				closeTo(t, "value", []float64{got}, want[i:i+1], want[i], rounding(engine))
			}
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	places, targets, values := scattered(1, 601), scattered(2, 50), noise(3, 601)
	times := func(unit float64, numbers []float64) (scaled []float64) {
		for _, number := range numbers {
			scaled = append(scaled, unit*number)
		}
		return scaled
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, options := range []Options{exact(Options{}), exact(Options{Power: 7}), adaptive()} {
			want := newSurvey(t, false, places, values).predict(t, nil, options, targets).Values[0]
			for _, unit := range []float64{1e-250, 1e-9, 1e30, 1e300} {
				s := newSurvey(t, false, reference.Places{X: times(unit, places.X), Y: times(unit, places.Y)}, times(unit, values))
				got := s.predict(t, engine.Session, options, reference.Places{X: times(unit, targets.X), Y: times(unit, targets.Y)})
				closeTo(t, fmt.Sprint("value in units of ", unit), got.Values[0], times(unit, want), 100*unit, rounding(engine))
			}
		}
	})
}

func TestExtremePowersAndDistances(t *testing.T) {
	need.Time(t)
	s := noisySurvey(t, clustered(1, fewestForBulk+1))
	remote := reference.Places{X: []float64{1e9, -1e20, 1e300}, Y: []float64{-1e9, north, 1e300}}
	beside := generate(9, func(i int) (x, y float64) { return s.places.X[i] + 1e-6, s.places.Y[i] })
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, options := range []Options{{Power: 2}, {Power: 3}, {Power: 300}, {Power: highestPower}, {Power: 300, Kernel: Naive}} {
			near := s.predict(t, engine.Session, options, beside)
			closeTo(t, "value beside an observation", near.Values[0], s.layers[0][:9], 100, 1e-3)
			for _, got := range s.predict(t, engine.Session, options, joined(remote, scattered(2, 30))).Values[0] {
				if math.IsNaN(got) {
					t.Fatalf("%+v: no value", options)
				}
			}
		}
		// A weight's error grows with the power.
		options, targets := exact(Options{Power: 300}), joined(scattered(2, 60), clustered(3, 60))
		s.agree(t, s.predict(t, engine.Session, options, targets), 10*rounding(engine), func(values []float64) reference.Weighted {
			return s.oracle(options).Predict(s.places, values, targets)
		})
		var mean float64
		for _, value := range s.layers[0] {
			mean += value / float64(len(s.layers[0]))
		}
		closeTo(t, "remote value", s.predict(t, engine.Session, Options{}, remote).Values[0][1:], []float64{mean, mean}, 100, rounding(engine))
	})
}
