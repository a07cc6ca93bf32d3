package aidw

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

func TestKernelHitsReturnTheObservation(t *testing.T) {
	s := noisySurvey(t, clustered(1, sized(fewestForBulk+1, 67)))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, options := range []Options{{}, {Power: 0.01}, adaptive(), {Kernel: Tiled}}[sized(0, 2):] {
			on := reference.Places{X: s.places.X[:67], Y: s.places.Y[:67]}
			if got := s.predict(t, engine.Session, options, on).Values[0]; !slices.Equal(got, s.layers[0][:67]) {
				t.Errorf("%+v: %v, want %v", options, got, s.layers[0][:67])
			}
		}
	})
}

func TestGridRowsEqualTheSamePoints(t *testing.T) {
	const columns, rows = 23, 11
	s := noisySurvey(t, scattered(1, 501))
	cells := generate(columns*rows, func(i int) (x, y float64) { return east + 4e3*float64(i%columns), north + 9e3*float64(i/columns) })
	targets := s.targets(cells)
	targets.Columns = columns
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got, err := s.open(t, engine.Session, adaptive()).Predict(t.Context(), targets, nil)
		need.NoError(t, err)
		s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted {
			return s.oracle(adaptive()).Predict(s.places, values, cells)
		})
	})
}

func TestSpreadCountsThePowers(t *testing.T) {
	got := noisySurvey(t, scattered(1, 400)).predict(t, nil, Options{Adaptive: true, K: 3, RMin: 0.9, RMax: 2.2}, scattered(2, 900))
	var want Spread
	for _, power := range got.Powers {
		entry := int(math.Ceil((power - 1.5) / 0.5))
		if power == 3.5 {
			entry = 5
		}
		want[entry]++
	}
	if got.Spread != want || slices.Min(want[:]) == 0 {
		t.Errorf("spread %v, want %v with every entry in use", got.Spread, want)
	}
}

func hasNotice(p *Interpolator, notice string) bool {
	return slices.Contains(p.Notices(), notice)
}

func TestKernelDegenerateData(t *testing.T) {
	targets := scattered(2, 5)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		few := noisySurvey(t, scattered(1, 4))
		few.agreeAt(t, engine, adaptive(), targets)
		if !hasNotice(few.open(t, engine.Session, adaptive()), NoticeFewerThanK) {
			t.Error("no notice of fewer points than k")
		}

		one := noisySurvey(t, scattered(1, 1))
		closeTo(t, "value of one point", one.predict(t, engine.Session, adaptive(), targets).Values[0], slices.Repeat(one.layers[0], 5), 1, 0)
		if got, err := one.open(t, engine.Session, adaptive()).LeaveOneOut(t.Context(), []int32{0}, nil); err != nil || !math.IsNaN(got.Values[0][0]) {
			t.Errorf("the only point left out: %v, error %v", got, err)
		}

		flat := newSurvey(t, false, scattered(1, 30), slices.Repeat([]float64{0.1}, 30))
		closeTo(t, "constant", flat.predict(t, engine.Session, adaptive(), targets).Values[0], slices.Repeat([]float64{0.1}, 5), 1, 0)

		// Ten points over a length of 9 are expected 0.45 apart, so a target midway has a statistic of 10/9.
		line := noisySurvey(t, generate(10, func(i int) (x, y float64) { return float64(i), 7 }))
		options := exact(Options{Adaptive: true, K: 2, RMax: 20.0 / 9})
		got := line.predict(t, engine.Session, options, reference.Places{X: []float64{4.5}, Y: []float64{7}})
		closeTo(t, "power on a line", got.Powers, []float64{2.5}, 1, rounding(engine))
		if !hasNotice(line.open(t, engine.Session, options), NoticeOnALine) {
			t.Error("no notice of points on a line")
		}

		if got := few.predict(t, engine.Session, adaptive(), reference.Places{}); len(got.Values) != 1 || len(got.Values[0]) != 0 {
			t.Errorf("no targets gave %v", got.Values)
		}
	})
}

func TestAWildCoordinateGetsANotice(t *testing.T) {
	for stray, want := range map[float64]bool{-9999: false, 1e12: false, -3.4e38: true, 1e20: true} {
		for _, n := range []int{5, 1000} {
			places := scattered(1, n)
			places.X[0] = stray
			if got := hasNotice(noisySurvey(t, places).open(t, nil, Options{}), NoticeStrayCoordinates); got != want {
				t.Errorf("x = %g among %d points: notice %v, want %v", stray, n, got, want)
			}
		}
	}
}

func TestAreaOfDegrees(t *testing.T) {
	const earth = 5.10065622e14 // square metres, on WGS84
	for _, lon := range [][]float64{{10, 40, 100}, {-135, -170, 135}} {
		s := newSurvey(t, true, reference.Places{X: lon, Y: []float64{0, 30, 10}}, []float64{1, 2, 3})
		closeTo(t, "area", []float64{regionOf(s.set, 0, 1).size}, []float64{earth / 16}, earth/16, 1e-7)
	}
}

func TestGoEngineSaysThatItHasNoVariants(t *testing.T) {
	s := noisySurvey(t, scattered(1, 20))
	if !hasNotice(s.open(t, nil, Options{Kernel: Tiled}), NoticeVariantUnused) || len(s.open(t, nil, Options{Adaptive: true}).Notices()) > 0 {
		t.Error("want a notice for a variant, and none without")
	}
}

func TestBadOptionsNameTheirField(t *testing.T) {
	nan := math.NaN()
	for field, all := range map[string][]Options{
		"Power":     {{Power: -1}, {Power: nan}, {Power: math.Inf(1)}},
		"K":         {{K: -1}, {K: mostNeighbours + 1}},
		"Alphas":    {{Alphas: []float64{}}, {Alphas: []float64{1, 2, 3}}, {Alphas: []float64{1, 2, 0, 4, 5}}},
		"RMin":      {{RMin: -1}, {RMin: nan}},
		"RMax":      {{RMin: 2}, {RMax: nan}, {RMax: math.Inf(1)}},
		"Area":      {{Area: -1}, {Area: math.Inf(1)}},
		"Tolerance": {{Tolerance: new(-1.0)}, {Tolerance: new(1.0)}, {Tolerance: &nan}},
		"Kernel":    {{Kernel: "fast"}, {Kernel: Naive, Neighbourhoods: true}},
		"Layout":    {{Layout: "aos"}},
		"Search":    {{Search: "tree"}},
	} {
		for _, options := range all {
			err := options.Validate()
			if bad, ok := errors.AsType[*fault.OptionError](err); !ok || bad.Option != field || !errors.Is(err, fault.ErrInput) {
				t.Errorf("%+v: %v, want an input error about %s", options, err, field)
			}
		}
	}
}

func TestBadCallsFail(t *testing.T) {
	s := noisySurvey(t, scattered(1, 20))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		p := s.open(t, engine.Session, adaptive())
		if _, err := p.Predict(t.Context(), s.targets(reference.Places{X: []float64{1}, Y: []float64{math.NaN()}}), nil); !errors.Is(err, fault.ErrInput) {
			t.Errorf("a target without a place: %v", err)
		}
		if _, err := p.Predict(cancelled, s.targets(s.places), nil); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled prediction: %v", err)
		}
		if _, err := New(cancelled, engine.Session, s.set, adaptive()); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled start: %v", err)
		}
	})
	if _, err := s.open(t, nil, Options{Neighbourhoods: true}).Predict(t.Context(), s.targets(s.places), nil); err == nil {
		t.Error("missing groups passed")
	}
}
