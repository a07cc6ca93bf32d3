package stvmfm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// metricOf is the distance of a spatial or metric model, with time and the third axis counting so many times more.
func metricOf(m *model.Model, factor float64) metric {
	s := structuresOf(m)[0]
	s.VerticalRatio /= factor
	return metric{variogram.TransformOf(&s), m.TimeScale * factor}
}

// metricsAround lets a likelihood see that a model's time scale or vertical ratio is wrong. Neighbours chosen by
// that scale alone may all lie on one pass of a satellite, or in one hole, and then confirm any scale.
func metricsAround(m *model.Model) []metric {
	const doubt = 8
	return []metric{metricOf(m, 1), metricOf(m, 1.0/doubt), metricOf(m, doubt)}
}

// pilotSearch is for a plain model of one structure, which keeps only the time scale and the directions of the given one.
func (a *automatic) pilotSearch() *search {
	plain := *a.fitter
	plain.options.Anisotropy, plain.tried = nil, nil
	plain.given = model.Model{Type: model.Spatial}
	own := &plain.given.Space
	if len(a.Times) > 1 {
		plain.given = model.Model{Type: model.Metric, TimeScale: cmp.Or(a.given.TimeScale, math.NaN())}
		own = &plain.given.Joint
	}
	if given := slices.Concat(a.given.Space, a.given.Joint); len(given) > 0 && a.Z != nil {
		s, g := openStructure(), given[0]
		s.Angle, s.Ratio, s.Dip, s.Roll, s.VerticalRatio = g.Angle, g.Ratio, g.Dip, g.Roll, g.VerticalRatio
		*own = model.Nested{s}
	}
	if a.options.Replicates.Squares > 0 || a.given.Noise > 0 {
		plain.given.Noise = a.given.Noise
	}
	return &search{fitter: &plain, base: plain.plainDesign(plain.given.Type)}
}

// findMetric plans the likelihood. Which observations are near depends on the model, so a plain one is fitted and the
// neighbours are chosen again, until the two agree.
func (a *automatic) findMetric(ctx context.Context) (*candidate, error) {
	const mostRounds = 3
	s := a.pilotSearch()
	pilot := s.newCandidate(s.base)
	found, err := a.roughFit(pilot.family)
	if err != nil {
		return nil, err
	}
	pilot.take(found)
	isPlanned := a.trials != nil
	for range mostRounds {
		before := metricOf(&pilot.Model, 1)
		if !isPlanned {
			err = a.plan(ctx, metricsAround(&pilot.Model)...)
		}
		if err != nil {
			return nil, err
		}
		if err := a.polish(&pilot); err != nil {
			return nil, err
		}
		if before.resembles(metricOf(&pilot.Model, 1)) {
			break
		}
	}
	if a.options.Anisotropy == nil || *a.options.Anisotropy {
		if a.Z != nil {
			return &pilot, a.findDip(ctx, s, &pilot)
		}
		return &pilot, a.findStrike(ctx, s, &pilot)
	}
	return &pilot, nil
}

// resembles reports whether two metrics would choose much the same neighbours.
func (m metric) resembles(other metric) bool {
	alike := func(a, b float64) bool { return math.Abs(a) <= 3*math.Abs(b) && math.Abs(b) <= 3*math.Abs(a) }
	return alike(m.timeScale, other.timeScale) && alike(m.transform[2][2], other.transform[2][2])
}

// scanPenalty is that of two parameters, and as much again for having looked in every direction.
const scanPenalty = 4 * parameterPenalty

// findDip replaces a level pilot by a dipping one, where the dip is open and the data shows one.
func (a *automatic) findDip(ctx context.Context, s *search, pilot *candidate) error {
	d := pilot.design
	d.dipping = true
	if len(s.familyOf(d).parameters) > len(pilot.point) {
		level := structuresOf(&pilot.Model)[0]
		spacing := a.scanSlopes(level.Range * cmp.Or(level.VerticalRatio, 1))
		dipping := s.newCandidate(d)
		dipping.point = dipping.family.carryOver(pilot.family, pilot.point)
		dipping.family.lengthen(dipping.point, spacing/level.Range)
		if err := a.challenge(ctx, pilot, &dipping); err != nil {
			return err
		}
	}
	return a.plan(ctx, metricOf(&pilot.Model, 1))
}

// challenge replaces the pilot by a rival from a scan, if that is clearly better once each has neighbours of its own.
func (a *automatic) challenge(ctx context.Context, pilot, rival *candidate) error {
	rival.Model = rival.family.at(rival.point)
	if err := a.plan(ctx, metricOf(&rival.Model, 1), metricOf(&pilot.Model, 1)); err != nil {
		return err
	}
	if err := cmp.Or(a.weighEvidence(ctx, pilot), a.polish(pilot), a.polish(rival)); err != nil {
		return err
	}
	if a.options.forcesAnisotropy() || rival.Score+scanPenalty < pilot.Score {
		*pilot = *rival
	}
	return nil
}
