package aidw

import (
	"fmt"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/modules/astpsm"
)

func TestKernelVariantsAgreeWithTheReference(t *testing.T) {
	need.Time(t)
	s := noisySurvey(t, joined(scattered(1, sized(701, 61)), clustered(2, sized(602, 42))))
	on := reference.Places{X: s.places.X[:3], Y: s.places.Y[:3]}
	targets := joined(scattered(3, sized(131, 47)), clustered(4, sized(67, 19)), on)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, kernel := range []Kernel{Tuned, Naive, Tiled} {
			for _, layout := range []Layout{SoA, AoaS} {
				for _, search := range []Search{Grid, Brute} {
					t.Run(fmt.Sprint(kernel, " ", layout, " ", search), func(t *testing.T) {
						options := adaptive()
						options.Kernel, options.Layout, options.Search = kernel, layout, search
						s.agreeAt(t, engine, options, targets)
					})
				}
			}
		}
	})
}

func TestKernelPowers(t *testing.T) {
	s := noisySurvey(t, joined(scattered(1, sized(901, 281)), clustered(2, sized(602, 42))))
	targets := joined(scattered(3, sized(99, 13)), clustered(4, sized(50, 8)))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, power := range []float64{0.01, 1, 2, 2.5, 3, 4, 7, 30} {
			t.Run(fmt.Sprint(power), func(t *testing.T) { s.agreeAt(t, engine, exact(Options{Power: power}), targets) })
		}
	})
}

// Other processors have narrower vectors than the one that runs the tests.
func TestNarrowVectors(t *testing.T) {
	need.Time(t)
	s, targets := noisySurvey(t, clustered(1, fewestForBulk+1)), joined(scattered(3, 51), clustered(4, 20))
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		if engine.Session.Precision == host.Double {
			t.Skip("single precision covers the widths")
		}
		for width := 2; width < engine.Session.Width; width *= 2 {
			narrow, err := host.Open(engine.Session.Device, host.Single)
			need.NoError(t, err)
			t.Cleanup(narrow.Close)
			narrow.Width = width
			s.keepsTolerance(t, enginetest.Engine{Session: narrow}, Options{Power: 2.5}, targets)
		}
	})
}

func TestKernelLayersOnTheEarth(t *testing.T) {
	need.Time(t)
	r := seeded(5)
	acrossTheDateLine := func(int) (lon, lat float64) { return 120 + 120*r.Float64(), 170*r.Float64() - 85 }
	places, targets := generate(sized(777, 77), acrossTheDateLine), generate(sized(101, 11), acrossTheDateLine)
	var layers [][]float64
	for layer := range uint64(5) {
		layers = append(layers, noise(layer, len(places.X)))
	}
	s := newSurvey(t, true, places, layers...)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		options := adaptive()
		options.Area = 1.7e14
		s.agreeAt(t, engine, options, targets)
		options.Kernel, options.Layout, options.Search = Tiled, AoaS, Brute
		s.agreeAt(t, engine, options, targets)
	})
}

// leftOut picks every step-th observation, and gives their rows too.
func (s survey) leftOut(step int) (observations []int32, rows []int) {
	for o := 0; o < s.set.Len(); o += step {
		observations, rows = append(observations, int32(o)), append(rows, int(s.set.Row[o]))
	}
	return observations, rows
}

func TestKernelLeaveOneOut(t *testing.T) {
	s := noisySurvey(t, joined(scattered(1, sized(401, 201)), clustered(2, sized(302, 82))))
	observations, rows := s.leftOut(sized(3, 17))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		papers := adaptive()
		papers.Kernel, papers.Search = Naive, Brute
		for _, options := range []Options{exact(Options{}), exact(Options{Power: 0.01}), adaptive(), papers} {
			got, err := s.open(t, engine.Session, options).LeaveOneOut(t.Context(), observations, nil)
			need.NoError(t, err)
			s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted {
				return s.oracle(options).LeaveOneOut(s.places, values, rows)
			})
		}
	})
}

func TestKernelNeighbourhoods(t *testing.T) {
	s := noisySurvey(t, scattered(1, 203))
	targets := joined(scattered(2, sized(301, 69)), reference.Places{X: s.places.X[:9], Y: s.places.Y[:9]})
	observations, rows := s.leftOut(7)
	folds := make([]int32, s.set.Len())
	for o := range folds {
		folds[o] = int32(o)
	}
	index := astpsm.New(s.set, astpsm.Rule{Stations: 6, MaxDistance: side / 11, Min: 4})
	var around, aroundLeftOut astpsm.Groups
	if err := index.Search(t.Context(), s.targets(targets), &around); err != nil {
		t.Fatal(err)
	}
	if err := index.Folds(folds).Search(t.Context(), observations, &aroundLeftOut); err != nil {
		t.Fatal(err)
	}
	_, served := around.Lists()
	if len(served) == 0 || len(served) == len(targets.X) {
		t.Fatalf("%d targets have a neighbourhood; the test needs some with and some without", len(served))
	}
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, options := range []Options{{Power: 3}, adaptive()} {
			options.Neighbourhoods = true
			p, oracle := s.open(t, engine.Session, options), s.oracle(options)
			oracle.Neighbours = reference.Neighbourhood{Stations: 6, MaxDistance: side / 11, Min: 4}
			got, err := p.Predict(t.Context(), s.targets(targets), &around)
			need.NoError(t, err)
			s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted { return oracle.Predict(s.places, values, targets) })
			got, err = p.LeaveOneOut(t.Context(), observations, &aroundLeftOut)
			need.NoError(t, err)
			s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted { return oracle.LeaveOneOut(s.places, values, rows) })
		}
	})
}
