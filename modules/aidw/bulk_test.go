package aidw

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

// rivals are tight clusters of opposite values, each in the corner of a box that a stray point stretches, with
// nothing near the targets to outweigh them. No errors cancel here.
func rivals(t *testing.T, n int) survey {
	r, centres := seeded(1), scattered(2, 8)
	values := make([]float64, n)
	places := generate(n, func(i int) (x, y float64) {
		values[i] = float64(i % 2)
		if i < 24 {
			return east + side*r.Float64(), north + side*r.Float64()
		}
		return centres.X[i%8] + r.Float64(), centres.Y[i%8] + r.Float64()
	})
	return newSurvey(t, false, places, values)
}

func (s survey) keepsTolerance(t *testing.T, engine enginetest.Engine, options Options, targets reference.Places) {
	t.Helper()
	resolved, _ := options.resolved()
	got := s.predict(t, engine.Session, options, targets)
	if got.Check.Targets == 0 || got.Check.Tightened || !(got.Check.WorstError <= *resolved.Tolerance) {
		t.Errorf("check %+v, want one that passes at the first try", got.Check)
	}
	want := s.predict(t, nil, exact(options), targets)
	for layer, scale := range s.open(t, nil, exact(options)).sources.scales {
		worst := closeTo(t, "value", got.Values[layer], want.Values[layer], scale.high-scale.low, *resolved.Tolerance)
		t.Logf("worst error %.1e of %.0e", worst, *resolved.Tolerance)
	}
}

func TestKernelBulkKeepsItsTolerance(t *testing.T) {
	need.Time(t)
	n := sized(fewestForBulk+2501, fewestForBulk+1)
	targets := joined(scattered(3, sized(701, 3)), clustered(4, sized(102, 2)))
	surveys := map[string]survey{"clustered": noisySurvey(t, clustered(1, n))}
	if !enginetest.Emulated() {
		r := seeded(6)
		surveys["scattered"], surveys["rivals"] = noisySurvey(t, scattered(1, n)), rivals(t, n)
		surveys["line"] = noisySurvey(t, generate(n, func(int) (x, y float64) { return east + side*r.Float64(), north + side/3 }))
	}
	all := []Options{{}, {Adaptive: true}, {Power: 0.5, Tolerance: new(1e-2)}, {Power: 9.5, Tolerance: new(1e-3)}, {Tolerance: new(5e-6)}}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for name, s := range surveys {
			for i, options := range all[sized(0, 1):sized(len(all), 2)] {
				t.Run(fmt.Sprint(name, i), func(t *testing.T) { s.keepsTolerance(t, engine, options, targets) })
			}
		}
	})
}

func TestBulkServesLayersOnTheEarth(t *testing.T) {
	need.Time(t)
	r := seeded(5)
	anywhere := func(int) (lon, lat float64) { return 360 * r.Float64(), 180*r.Float64() - 90 }
	const n = 40_001
	s := newSurvey(t, true, generate(n, anywhere), noise(1, n), noise(2, n), noise(3, n), noise(4, n), noise(5, n))
	targets := generate(133, anywhere)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		s.keepsTolerance(t, engine, Options{Power: 1.5}, targets)
	})
}

func TestBulkLeavesOneOut(t *testing.T) {
	s := noisySurvey(t, clustered(1, fewestForBulk+3))
	observations, rows := s.leftOut(41)
	want := s.oracle(Options{}).LeaveOneOut(s.places, s.layers[0], rows)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		got, err := s.open(t, engine.Session, Options{}).LeaveOneOut(t.Context(), observations, nil)
		if err != nil || got.Check.Targets == 0 {
			t.Fatalf("result %+v, error %v", got, err)
		}
		s.agree(t, got, 1e-4, func([]float64) reference.Weighted { return want })
	})
}

func TestBulkSavesMostPairs(t *testing.T) {
	const n = 100_000
	for name, places := range map[string]reference.Places{"scattered": scattered(1, n), "clustered": clustered(1, n)} {
		s, pairs := noisySurvey(t, places).open(t, nil, Options{Adaptive: true}).sources, 0
		s.walk(&s.tree.Positions[n/2], 1, func(n *node) { pairs += n.Len() }, func(n *node) { pairs += int(n.proxies.To - n.proxies.From) })
		if pairs == 0 || pairs > n/10 {
			t.Errorf("%s: a target sums %d of %d", name, pairs, n)
		}
	}
}

func TestCheckTightensATreeThatIsTooRough(t *testing.T) {
	s, targets := rivals(t, fewestForBulk), scattered(3, 30)
	want := s.oracle(Options{Power: 2.5}).Predict(s.places, s.layers[0], targets)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, tolerance := range []float64{2e-5, 1e-20} {
			p := s.open(t, engine.Session, Options{Power: 2.5, Tolerance: new(0.05)})
			*p.options.Tolerance = tolerance
			got, err := p.Predict(t.Context(), s.targets(targets), nil)
			if err != nil || !got.Check.Tightened || got.Check.WorstError > tolerance {
				t.Fatalf("tolerance %g: result %+v, error %v", tolerance, got, err)
			}
			closeTo(t, "value", got.Values[0], want.Prediction, 1, tolerance+rounding(engine))
		}
	})
}

func TestCheckReportsTheErrorOfItsSample(t *testing.T) {
	s, targets := rivals(t, fewestForBulk), scattered(3, 30)
	options := Options{Tolerance: new(0.05)}
	got := s.predict(t, nil, options, targets)
	worst := s.agree(t, got, 0.05, func(values []float64) reference.Weighted { return s.oracle(options).Predict(s.places, values, targets) })
	if got.Check.Targets != 30 || worst < 1e-6 || !(math.Abs(got.Check.WorstError-worst) < 1e-12) {
		t.Errorf("check %+v, but the worst error of 30 targets is %g", got.Check, worst)
	}
}

func TestATileAlwaysGivesTheSameBits(t *testing.T) {
	s := noisySurvey(t, clustered(1, fewestForBulk+1))
	tiles := []reference.Places{scattered(2, 301), clustered(3, 200), scattered(4, 77)}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		options := Options{Adaptive: true, RMax: 20}
		shared := s.open(t, engine.Session, options)
		var calls sync.WaitGroup
		for _, tile := range tiles {
			want := s.predict(t, engine.Session, options, tile)
			calls.Go(func() {
				got, err := shared.Predict(t.Context(), s.targets(tile), nil)
				if err != nil {
					t.Error(err)
					return
				}
				got.Stages = want.Stages
				if !reflect.DeepEqual(got, want) {
					t.Error("a tile differs between a fresh interpolator and a busy one")
				}
			})
		}
		calls.Wait()
	})
}

// Among dense points proxies carry little weight and a shortcut serves. Between the rivals they carry nearly all.
func TestShortcutsSpareTheTargetsThatCannotAffordThem(t *testing.T) {
	far, r := rivals(t, 2*fewestForBulk), seeded(4)
	inPatch := func(int) (x, y float64) { return east - 1e7 + 100*r.Float64(), north + 100*r.Float64() }
	s := newSurvey(t, false, joined(far.places, generate(2000, inPatch)), append(far.layers[0], make([]float64, 2000)...))
	targets := s.targets(joined(generate(3000, inPatch), scattered(3, 60)))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		p := s.open(t, engine.Session, Options{Power: 5})
		fresh := func() *queries {
			q := p.queriesFor(targets, nil, nil)
			q.powers = slices.Repeat([]float64{5}, q.len())
			return q
		}
		q := fresh()
		shortest := p.sources.shortcuts[0]
		bold, err1 := p.engine.weigh(t.Context(), fresh(), shortest.stretch)
		safe, err2 := p.engine.weigh(t.Context(), fresh(), 1)
		got, err3 := p.weighByShortcut(t.Context(), q, q.subset(sampleOf(q.len(), s.set.Len())))
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		want, spared := slices.Clone(bold.values[0]), 0
		for i, share := range bold.bulkShares {
			if share > shortest.mostShare {
				want[i], spared = safe.values[0][i], spared+1
			}
		}
		if spared < 50 || spared > 60 || floats.Distance(want, bold.values[0], math.Inf(1)) < 1e-5 {
			t.Fatalf("%d targets are spared; the test needs about 60, and that to matter", spared)
		}
		closeTo(t, "value", got.values[0], want, 1, 3e-6)
	})
}
