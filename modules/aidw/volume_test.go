package aidw

import (
	"math"
	"testing"

	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/modules/astpsm"
)

// raised gives places random heights up to a thickness.
func raised(p reference.Places, thickness float64) reference.Places {
	r := seeded(uint64(len(p.X)))
	for range p.X {
		p.Z = append(p.Z, thickness*r.Float64())
	}
	return p
}

func TestKernelVolumeAgreesWithTheReference(t *testing.T) {
	s, targets := noisySurvey(t, raised(scattered(1, sized(701, 61)), side/3)), raised(scattered(2, sized(90, 9)), side/2)
	rule := astpsm.Rule{Stations: 16, Sectors: 8}
	var around astpsm.Groups
	need.NoError(t, astpsm.New(s.set, rule).Search(t.Context(), s.targets(targets), &around))
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		s.agreeAt(t, engine, exact(Options{}), targets)
		options := adaptive()
		s.agreeAt(t, engine, options, targets)

		options.Neighbourhoods, options.Area = true, side*side*side
		oracle := s.oracle(options)
		oracle.Neighbours = reference.Neighbourhood(rule)
		got, err := s.open(t, engine.Session, options).Predict(t.Context(), s.targets(targets), &around)
		need.NoError(t, err)
		s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted { return oracle.Predict(s.places, values, targets) })
	})
}

func TestVolumeInDegrees(t *testing.T) {
	r := seeded(5)
	atSea := func(int) (lon, lat float64) { return 179.9 + 0.2*r.Float64(), 60 + 0.1*r.Float64() }
	s := newSurvey(t, true, raised(generate(300, atSea), -4000), noise(1, 300))
	options := adaptive()
	options.Area = 5e11
	s.agreeAt(t, enginetest.Engine{}, options, raised(generate(40, atSea), -4000))
	const box = 11_140 * 11_141 * 4000 // by the lengths of a degree at this latitude
	closeTo(t, "volume", []float64{regionOf(s.set, 0, 1).size}, []float64{box}, box, 0.04)
}

func TestBulkKeepsItsToleranceInAVolume(t *testing.T) {
	need.Time(t)
	const n = 60_000
	flat := rivals(t, n/3)
	surveys := []survey{
		noisySurvey(t, raised(scattered(1, n), side)), noisySurvey(t, raised(clustered(1, n/3), 10)),
		newSurvey(t, false, raised(flat.places, 1), flat.layers[0]),
	}
	targets := raised(scattered(3, 101), side)
	enginetest.Each(t, func(t *testing.T, engine enginetest.Engine) {
		for _, s := range surveys {
			s.keepsTolerance(t, engine, Options{}, targets)
			s.keepsTolerance(t, engine, Options{Adaptive: true, Tolerance: new(1e-2)}, targets)
		}
	})
}

// The statistic is defined to be 1 where points are spread at random.
func TestRandomPointsInAVolumeHaveTheExpectedSpacing(t *testing.T) {
	const n = 30_000
	s := noisySurvey(t, raised(scattered(1, n), side))
	p := s.open(t, nil, adaptive())
	observations, _ := s.leftOut(3)
	distances, err := p.engine.meanDistances(t.Context(), p.queriesFor(s.set.AsTargets(observations), observations, nil), 1)
	need.NoError(t, err)
	var statistic float64
	for _, distance := range distances {
		statistic += distance / p.region.expectedDistance(n-1) / float64(len(distances))
	}
	closeTo(t, "statistic", []float64{statistic}, []float64{1}, 1, 0.03) // the faces add about 1%
}

func TestFlatVolumesFallToFewerDimensions(t *testing.T) {
	for _, c := range []struct {
		places reference.Places
		want   region
		notice string
	}{
		{reference.Places{X: []float64{0, 3, 1}, Y: []float64{0, 1, 2}, Z: []float64{5, 5, 5}}, region{2, 6}, NoticeInAPlane},
		{reference.Places{X: []float64{0, 3, 1}, Y: []float64{2, 2, 2}, Z: []float64{1, 5, 2}}, region{2, 12}, NoticeInAPlane},
		{reference.Places{X: []float64{3, 3, 3}, Y: []float64{2, 2, 2}, Z: []float64{1, 8, 2}}, region{1, 7}, NoticeOnALine},
	} {
		s := noisySurvey(t, c.places)
		got := regionOf(s.set, 0, 1)
		if got.dimensions != c.want.dimensions || math.Abs(got.size-c.want.size) > 1e-12 || !hasNotice(s.open(t, nil, adaptive()), c.notice) {
			t.Errorf("%v: region %v, want %v and a notice", c.places, got, c.want)
		}
	}
}
