package aidw

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
)

func awkwardPlaces(n int) map[string]reference.Places {
	r := seeded(8)
	return map[string]reference.Places{
		"clustered": clustered(1, n),
		"line":      generate(n, func(int) (x, y float64) { return east + side*r.Float64(), north }),
		"lattice":   generate(n, func(i int) (x, y float64) { return east + 4096*float64(i%17), north + 4096*float64(i/17) }),
		"stray": generate(n, func(i int) (x, y float64) {
			if i == 0 {
				return 0, 0
			}
			return east + 10*r.Float64(), north + 10*r.Float64()
		}),
	}
}

func TestKernelGridSearchIsExact(t *testing.T) {
	for name, places := range awkwardPlaces(sized(1501, 301)) {
		s, r := noisySurvey(t, places), seeded(9)
		beside := generate(sized(90, 9), func(i int) (x, y float64) { return places.X[3*i] + r.Float64(), places.Y[3*i] - r.Float64() })
		targets := joined(scattered(2, sized(70, 7)), beside, reference.Places{X: []float64{-9e7, east}, Y: []float64{north, 3e12}})
		var sorted [][]float64
		for i, x := range targets.X {
			var distances []float64
			for j := range places.X {
				distances = append(distances, math.Hypot(x-places.X[j], targets.Y[i]-places.Y[j]))
			}
			sorted = append(sorted, slices.Sorted(slices.Values(distances)))
		}
		for _, k := range []int{1, 15, 100} {
			t.Run(fmt.Sprint(name, k), func(t *testing.T) {
				enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
					p := s.open(t, engine.Session, exact(Options{Adaptive: true, K: k}))
					q := p.queriesFor(s.targets(targets), nil, nil)
					got, err := p.engine.meanDistances(t.Context(), q, k)
					need.NoError(t, err)
					for i, target := range q.targets {
						var want float64
						for _, distance := range sorted[target][:k] {
							want += distance / float64(k)
						}
						closeTo(t, "mean distance", []float64{got[i] / p.sources.space.scale}, []float64{want}, want, rounding(engine))
					}
				})
			})
		}
	}
}

func TestGridsLeaveNoCellCrowded(t *testing.T) {
	for name, places := range awkwardPlaces(20_000) {
		s := noisySurvey(t, places)
		enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
			e := s.open(t, engine.Session, adaptive()).engine.(*deviceEngine)
			b := engine.Session.Batch(t.Context())
			defer b.Release()
			plan := e.planGrids(b, b.Alloc(4*s.set.Len()), b.Alloc(4*s.set.Len()))
			held := 0
			for _, g := range plan.grids {
				for cell := g.first; cell < g.first+g.cells && b.Err() == nil; cell++ {
					if count := int(plan.starts[cell+1] - plan.starts[cell]); plan.inner[cell] == 0 {
						held += count
						if count > crowded {
							t.Fatalf("%s: a cell holds %d points", name, count)
						}
					}
				}
			}
			if b.Err() != nil || held != s.set.Len() || len(plan.inner) > 2*s.set.Len() {
				t.Errorf("%s: %d cells hold %d of %d points; error %v", name, len(plan.inner), held, s.set.Len(), b.Err())
			}
		})
	}
}

// From the middle of a ring no point can be passed over. Mesa's llvmpipe would cut one loop over them all short.
func TestKernelSearchesFromTheMiddleOfARing(t *testing.T) {
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		n, loop := 400, 100
		if device := engine.Session.Device; device.CutsLoopsShort(math.MaxInt) {
			n, loop = 70_000, longestLoop(device)
		}
		ring := generate(n, func(i int) (x, y float64) {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
			return east + side*cos, north + side*sin
		})
		ring.X[n/3], ring.Y[n/3] = east+0.999*(ring.X[n/3]-east), north+0.999*(ring.Y[n/3]-north)
		s := noisySurvey(t, ring)
		p := s.openCut(t, engine.Session, exact(Options{Adaptive: true, K: 2}), loop, 1)
		q := p.queriesFor(s.targets(reference.Places{X: []float64{east, ring.X[0]}, Y: []float64{north, ring.Y[0]}}), nil, nil)
		first, err := p.engine.(*deviceEngine).searchGrids(t.Context(), q, 2)
		need.NoError(t, err)
		if first[0] >= 0 || first[1] < 0 {
			t.Errorf("only the search from the middle should give up: %v", first)
		}
		got, err := p.engine.meanDistances(t.Context(), q, 2)
		need.NoError(t, err)
		floats.Scale(1/p.sources.space.scale, got)
		closeTo(t, "mean distance", got, []float64{0.9995 * side, side * math.Sin(math.Pi/float64(n))}, side, rounding(engine))
	})
}
