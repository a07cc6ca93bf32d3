package aidw

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/modules/stdom"
)

// The samples lie at UTM coordinates, where a float's step is half a metre.
const east, north, side = 400_000.0, 5_600_000.0, 100_000.0

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 4)) }

// sized picks a size for a real device or for an emulator.
func sized(real, emulated int) int {
	if enginetest.Emulated() {
		return emulated
	}
	return real
}

func generate(n int, place func(i int) (x, y float64)) (p reference.Places) {
	for i := range n {
		x, y := place(i)
		p.X, p.Y = append(p.X, x), append(p.Y, y)
	}
	return p
}

func scattered(seed uint64, n int) reference.Places {
	r := seeded(seed)
	return generate(n, func(int) (x, y float64) { return east + side*r.Float64(), north + side*r.Float64() })
}

// clustered puts most points into clusters from a decimetre to a kilometre wide, the same for every seed.
func clustered(seed uint64, n int) reference.Places {
	r, centres := seeded(seed), scattered(99, 5)
	return generate(n, func(i int) (x, y float64) {
		if i%16 == 15 {
			return east + side*r.Float64(), north + side*r.Float64()
		}
		width := math.Pow(10, float64(i%5-1))
		return centres.X[i%5] + width*r.NormFloat64(), centres.Y[i%5] + width*r.NormFloat64()
	})
}

func joined(all ...reference.Places) (p reference.Places) {
	for _, one := range all {
		p.X, p.Y = append(p.X, one.X...), append(p.Y, one.Y...)
	}
	return p
}

func noise(seed uint64, n int) []float64 {
	r, values := seeded(seed), make([]float64, n)
	for i := range values {
		values[i] = 100*r.Float64() - 20
	}
	return values
}

// survey is a set of observations, as both the reference and the engines take it.
type survey struct {
	places reference.Places
	layers [][]float64
	set    *stdom.Set
}

func newSurvey(t testing.TB, geographic bool, places reference.Places, layers ...[]float64) survey {
	t.Helper()
	sets, merged, err := stdom.Build(t.Context(), stdom.Observations{X: places.X, Y: places.Y, Z: places.Z, Layers: layers, Geographic: geographic})
	if err != nil || merged > 0 {
		t.Fatalf("building the set: %d rows merged, error %v", merged, err)
	}
	return survey{places, layers, sets[0]}
}

func noisySurvey(t testing.TB, places reference.Places) survey {
	t.Helper()
	return newSurvey(t, false, places, noise(7, len(places.X)))
}

func (s survey) targets(p reference.Places) *stdom.Targets {
	return &stdom.Targets{Points: s.set.Frame.PlaceAt(p.X, p.Y, p.Z)}
}

func (s survey) open(t testing.TB, session *host.Session, options Options) *Interpolator {
	t.Helper()
	p, err := New(t.Context(), session, s.set, options)
	need.NoError(t, err)
	t.Cleanup(p.Close)
	return p
}

func (s survey) predict(t testing.TB, session *host.Session, options Options, targets reference.Places) *Result {
	t.Helper()
	result, err := s.open(t, session, options).Predict(t.Context(), s.targets(targets), nil)
	need.NoError(t, err)
	return result
}

func (s survey) oracle(options Options) *reference.IDW {
	o, _ := options.resolved()
	method := &reference.IDW{Power: o.Power, Geographic: s.set.Frame.Geographic()}
	if o.Adaptive {
		method.K, method.Alphas, method.RMin, method.RMax, method.Area = o.K, [5]float64(o.Alphas), o.RMin, o.RMax, o.Area
	}
	return method
}

// agree compares a result with what the reference makes of each layer, and returns the worst error.
func (s survey) agree(t *testing.T, got *Result, limit float64, expect func(values []float64) reference.Weighted) (worst float64) {
	t.Helper()
	for layer, values := range s.layers {
		want := expect(values)
		worst = max(worst, closeTo(t, "value", got.Values[layer], want.Prediction, floats.Max(values)-floats.Min(values), limit))
		if got.Powers != nil {
			closeTo(t, "power", got.Powers, want.Power, 1, limit)
		}
	}
	return worst
}

// agreeAt predicts at some targets, to within the engine's rounding.
func (s survey) agreeAt(t *testing.T, engine enginetest.Engine, options Options, targets reference.Places) *Result {
	t.Helper()
	got := s.predict(t, engine.Session, options, targets)
	s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted {
		return s.oracle(options).Predict(s.places, values, targets)
	})
	return got
}

// rounding is the error allowed where every pair is summed. No system is solved, so it is well below the engine's
// general tolerance.
func rounding(engine enginetest.Engine) float64 { return engine.Tolerance() / 20 }

func closeTo(t *testing.T, what string, got, want []float64, unit, limit float64) (worst float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d %ss, want %d", len(got), what, len(want))
	}
	for i := range want {
		if got[i] == want[i] || math.IsNaN(got[i]) && math.IsNaN(want[i]) {
			continue
		}
		worst = max(worst, math.Abs(got[i]-want[i])/unit)
		if !(worst <= limit) {
			t.Fatalf("%s %d is %v, want %v: an error of %.2g, over %.2g", what, i, got[i], want[i], worst, limit)
		}
	}
	return worst
}

// exact sums every pair.
func exact(options Options) Options {
	options.Tolerance = new(0.0)
	return options
}

// adaptive spreads the powers of scattered points over all levels.
func adaptive() Options { return exact(Options{Adaptive: true, K: 5, RMin: 0.5, RMax: 3.5}) }
