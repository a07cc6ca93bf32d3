package stvmfm

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

var methods = []Method{Auto, Joint, Marginal}

func TestKernelFitsAgreeWithTheGoEngine(t *testing.T) {
	r := seeded(16)
	o := simulate(t, r, scattered(r, 14), spatial(structure(model.Exponential, 0.2, 2, 30)), 6)
	given := spatial(structure(model.Exponential, open, open, open))
	for _, method := range methods {
		options := Options{Method: method, Cutoff: 80, Bins: 4}
		want := fit(t, nil, o, given, options).Model
		enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
			sameVariogram(t, fit(t, engine.Session, o, given, options).Model, want, 0.01, inSpace...)
		})
	}
}

func scaled(values []float64, factor, shift float64) []float64 {
	values = slices.Clone(values)
	floats.Scale(factor, values)
	floats.AddConst(shift, values)
	return values
}

func TestFitIsUnmovedByUnitsAndRowOrder(t *testing.T) {
	need.Time(t)
	r := seeded(17)
	grid := scattered(r, 100)
	for i := range grid.X {
		grid.X[i], grid.Y[i] = float64(i%10*7), float64(i/10*7)
	}
	for name, c := range map[string]struct {
		data    stdom.Observations
		given   model.Model
		methods []Method
	}{
		"grid":   {simulate(t, r, grid, spatial(productSum.Space...), 1), spatial(), methods},
		"series": {simulate(t, r, series(r, 12, 15, 0.1), productSum, 1), openModel(""), methods},
		"moving": {simulate(t, r, moving(r, 90, 8), metricModel, 1), openModel(""), methods[:2]},
	} {
		const metres, seconds, grams = 304.8, 86400, 1e-9
		o := c.data
		other := stdom.Observations{
			X: scaled(o.X, metres, 5e5), Y: scaled(o.Y, metres, 6e6), Time: scaled(o.Time, seconds, 1e9),
			Layers: [][]float64{scaled(o.Layers[0], grams, 1e-7)},
		}
		reversed := stdom.Observations{X: slices.Clone(o.X), Y: slices.Clone(o.Y), Time: slices.Clone(o.Time), Layers: [][]float64{slices.Clone(o.Layers[0])}}
		for _, column := range [][]float64{reversed.X, reversed.Y, reversed.Time, reversed.Layers[0]} {
			slices.Reverse(column)
		}
		for _, method := range c.methods {
			want := fit(t, nil, o, c.given, Options{Method: method})
			if got := fit(t, nil, reversed, c.given, Options{Method: method}); !reflect.DeepEqual(got, want) {
				t.Errorf("%s, %s: the order of the rows changed %+v to %+v", name, method, want.Model, got.Model)
			}
			got := fit(t, nil, other, c.given, Options{Method: method}).Model
			for _, l := range inSpaceTime {
				gamma := got.Variogram(model.Lag{East: l.East * metres, North: l.North * metres, Time: l.Time * seconds})
				near(t, name+", "+string(method), gamma/(grams*grams), want.Model.Variogram(l), 1e-6)
			}
		}
	}
}

// numbers lists every parameter of a model with one structure in space and one in time.
func numbers(m *model.Model) []*float64 {
	list := []*float64{&m.K1}
	if m.Type == model.ProductSum {
		list = append(list, &m.K2, &m.K3)
	}
	for _, s := range []*model.Structure{&m.Space[0], &m.Time[0]} {
		list = append(list, &s.Nugget, &s.PSill, &s.Range)
	}
	return list
}

func TestFitKeepsWhatIsFixed(t *testing.T) {
	r := seeded(18)
	truth := cloneModel(&productSum)
	truth.K1, truth.K2, truth.K3 = 0.6e6, 1e6, 1e6 // far from the weights of an open model
	o := simulate(t, r, series(r, 12, 12, 0), truth, 4)
	for round := range 24 {
		truth.Type = model.ProductSum
		if round%2 == 1 {
			truth.Type = model.Separable
		}
		given := cloneModel(&truth)
		for _, number := range numbers(&given) {
			if r.IntN(2) == 0 {
				*number = open
			}
		}
		before := cloneModel(&given)
		got := fit(t, nil, o, given, Options{Method: methods[round%3], Cutoff: 80}).Model
		for i, number := range numbers(&before) {
			if !math.IsNaN(*number) && *numbers(&got)[i] != *number || math.IsNaN(*number) != math.IsNaN(*numbers(&given)[i]) {
				t.Errorf("%s: %+v became %+v", methods[round%3], before, got)
			}
		}
	}
}

func TestScantDataGetsAValidModelAndAWord(t *testing.T) {
	need.Time(t)
	r := seeded(19)
	constant, plane, line := scattered(r, 40), scattered(r, 40), scattered(r, 12)
	constant.Layers[0], line.X = scaled(constant.X, 0, 0.1), scaled(line.X, 0, 3)
	plane.Layers[0], plane.Drift = scaled(plane.X, 3, 1), [][]float64{plane.X}
	for name, c := range map[string]struct {
		data stdom.Observations
		word string
	}{
		"one point":   {scattered(r, 1), "variances mean nothing"},
		"constant":    {constant, "constant"},
		"exact drift": {plane, "follow the drift"},
		"two points":  {scattered(r, 2), "say little"},
		"three":       {scattered(r, 3), "say little"},
		"ten wells":   {scattered(r, 10), "say little"},
		"on a line":   {line, "say little"},
		"three times": {series(r, 30, 3, 0), "3 times cannot settle"},
		"one station": {series(r, 1, 60, 0), "one station"},
		"one time":    {series(r, 60, 1, 0), "one time"},
		"one hole":    {drilled(r, 1, 12), "say little"},
		"one level":   {drilled(r, 12, 1), "say little"},
		"two by two":  {series(r, 2, 2, 0), "say little"},
		"two moving":  {moving(r, 2, 1), "say little"},
	} {
		t.Run(name, func(t *testing.T) {
			enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
				result := fit(t, engine.Session, c.data, openModel(""), Options{})
				if said := strings.Join(append(result.Notices, result.Warnings...), "\n"); !strings.Contains(said, c.word) {
					t.Errorf("said %q, without %q", said, c.word)
				}
				for _, method := range methods[1:] {
					_, err := Fit(t.Context(), engine.Session, build(t, c.data), openModel(""), Options{Method: method})
					if err != nil && (!errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), `"auto"`)) {
						t.Errorf("%s: %v", method, err)
					}
				}
			})
		})
	}
}

func TestSingularGivenModelFallsBackAloud(t *testing.T) {
	given := spatial(structure(model.Gaussian, 0, open, 300))
	result := fit(t, nil, scattered(seeded(20), 200), given, Options{})
	if result.Method != Joint || len(result.Warnings) == 0 || !strings.Contains(result.Warnings[0], "nugget") {
		t.Errorf("method %s, warnings %q", result.Method, result.Warnings)
	}
}

func TestMarginalMovesAnInvalidSillAndSaysSo(t *testing.T) {
	for sill, moved := range map[float64]float64{2: 3, 4: 4, 9: 4.98} {
		m := openModel(model.ProductSum)
		m.Space, m.Time = model.Nested{structure(model.Spherical, 1, 2, 10)}, model.Nested{structure(model.Spherical, 0, 2, 5)}
		if notice := deriveWeights(&m, sill); (notice == "") != (sill == moved) || m.Validate() != nil {
			t.Errorf("sill %g: notice %q, model %+v", sill, notice, m)
		}
		near(t, "the sill of space", m.Variogram(model.Lag{East: 99}), 3, 1e-12)
		near(t, "the sill of time", m.Variogram(model.Lag{Time: 99}), 2, 1e-12)
		near(t, "the sill of both", m.Variogram(model.Lag{East: 99, Time: 99}), moved, 1e-12)
	}
}

func TestWrongInputNamesItsSubject(t *testing.T) {
	r := seeded(21)
	points, timed := build(t, scattered(r, 50)), build(t, series(r, 9, 9, 0))
	clash := openModel("")
	clash.K1, clash.TimeScale = 1, 1
	for _, c := range []struct {
		subject string
		set     *stdom.Set
		given   model.Model
		options Options
	}{
		{"method", points, spatial(), Options{Method: "best"}},
		{"cutoff", points, spatial(), Options{Cutoff: open}},
		{"cutoff", points, spatial(), Options{Method: Joint, Cutoff: 1e-6}},
		{"bins", points, spatial(), Options{Bins: -1}},
		{"lags", timed, openModel(""), Options{Lags: []float64{1, 1}}},
		{"lags", timed, openModel(""), Options{Method: Joint, Lags: []float64{0}}},
		{"lags", timed, openModel(""), Options{Method: Joint, Lags: []float64{24, 48}}},
		{"method", timed, openModel(model.Metric), Options{Method: Marginal}},
		{"method", points, spatial(openStructure(), openStructure()), Options{Method: Marginal}},
		{"type", points, openModel(model.Metric), Options{}},
		{"type", timed, spatial(), Options{}},
		{"type", timed, clash, Options{}},
		{"model.space.range", points, spatial(structure(model.Gaussian, open, open, -1)), Options{}},
	} {
		if _, err := Fit(t.Context(), nil, c.set, c.given, c.options); !errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), c.subject+":") {
			t.Errorf("%+v: got %v, want an error at %s", c.options, err, c.subject)
		}
	}
}

func TestCancelledFitStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	set := build(t, series(seeded(22), 9, 9, 0))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		if _, err := Fit(ctx, engine.Session, set, openModel(""), Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func BenchmarkFit(b *testing.B) {
	r := seeded(23)
	o := simulate(b, r, series(r, 40, 30, 0.05), productSum, 1)
	for _, method := range methods {
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				fit(b, nil, o, openModel(""), Options{Method: method})
			}
		})
	}
}

func TestLagsWithoutPairsAreNamed(t *testing.T) {
	result := fit(t, nil, series(seeded(27), 9, 9, 0), openModel(model.Separable), Options{Method: Joint, Lags: []float64{0, 1, 1.5, 24}})
	if len(result.Notices) != 1 || !strings.Contains(result.Notices[0], "[1.5 24]") {
		t.Errorf("notices: %q", result.Notices)
	}
}
