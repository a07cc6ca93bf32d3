package scatter

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

// checkSums multiplies random weights, compares a sample with exact sums, and returns the share of all pairs taken.
func checkSums(t *testing.T, session *host.Session, s scenario, n int, limit float64) float64 {
	t.Helper()
	set, _ := s.build(t, n, 1)
	p, r := newProblem(set, s.model, iterative.Options{}.WithDefaults()), rand.New(rand.NewPCG(3, 4))
	weights := make([]float64, set.Len())
	for i := range weights {
		weights[i] = r.NormFloat64()
	}
	var b *host.Batch
	if session != nil {
		b = session.Batch(t.Context())
		defer b.Release()
	}
	a := p.newAccuracy(limit)
	sources := newCloud(p.tree, p.places, p.metric, a)
	it, err := p.newIteration(b, session, nil, sources, a)
	if err != nil {
		t.Fatal(err)
	}
	it.load, it.sums = sources.newLoad(1), indices.Matrix(1, len(sources.places))
	products, err := it.multiply(t.Context(), [][]float64{weights})
	if err != nil {
		t.Fatal(err)
	}
	row, allowed := make([]float64, len(weights)), limit*floats.Norm(weights, 2)
	for i := 0; i < len(weights); i += 1 + n/200 {
		p.variogram.Row(row, &p.places[i], p.places)
		if off := math.Abs(p.noise[i]*weights[i] - floats.Dot(row, weights) - products[0][i]); !(off <= allowed) {
			t.Fatalf("observation %d is off by %.2g, with %.2g allowed", i, off, allowed)
		}
	}
	var taken int
	for i, spans := range it.pairs.spans {
		for _, s := range spans {
			taken += s.len() * sources.clusters[i].slots.len()
		}
	}
	return float64(taken) / float64(n*n)
}

func TestSumsKeepTheirLimitWithFewPairs(t *testing.T) {
	need.Time(t)
	for name, mostShare := range map[string]float64{
		"clustered": 0.2, "collinear": 0.05, "survey lines": 0.1, "smooth and noisy": 0.01, "short range": 0.05, "spherical": 0.5,
		"power": 0.2, "nested": 0.4, "degrees": 0.7, "volume": 1,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if share := checkSums(t, nil, named(name), 12000, 1e-6); share > mostShare {
				t.Errorf("%.3f of all pairs were summed", share)
			}
		})
	}
}

func TestKernelSumsThroughProxies(t *testing.T) {
	n, limit := 20000, 1e-5
	if testing.Short() || enginetest.Emulated() {
		n, limit = 250, 1e-2
	}
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		if share := checkSums(t, engine.Session, named("clustered"), n, limit); share > 0.8 {
			t.Errorf("%.3f of all pairs were summed", share)
		}
	})
}

func TestCutKeepsEverySlotOnce(t *testing.T) {
	got := cut([]span{{0, 3}, {10, 19}, {30, 31}}, 5)
	want := [][]span{{{0, 3}, {10, 12}}, {{12, 17}}, {{17, 19}, {30, 31}}}
	if !reflect.DeepEqual(got, want) {
		t.Error(got)
	}
}
