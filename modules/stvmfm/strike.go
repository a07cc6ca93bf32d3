package stvmfm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

// findStrike replaces a round pilot by a long and narrow one, where the data shows that. Its likelihood has a peak
// too narrow to climb to, so many directions and ratios are scanned. A search finds milder anisotropy by itself.
func (a *automatic) findStrike(ctx context.Context, s *search, pilot *candidate) error {
	if len(a.given.Space)+len(a.given.Joint) > 0 {
		return nil
	}
	d := pilot.design
	d.anisotropic = true
	narrow := s.newCandidate(d)
	points := a.strikes(pilot, narrow.family)
	scores, err := a.scaleFreeScores(append(narrow.family.modelsAt(points), pilot.Model))
	if err != nil {
		return err
	}
	best := floats.MinIdx(scores)
	if best == len(points) || !(scores[best] < scores[len(points)]) {
		return nil
	}
	narrow.point = points[best]
	patterns, trials := a.patterns, a.trials
	if err := a.challenge(ctx, pilot, &narrow); err != nil {
		return err
	}
	if !pilot.design.anisotropic {
		a.patterns, a.trials = patterns, trials
		return nil
	}
	if len(a.Times) > 1 {
		return a.plan(ctx, metricsAround(&pilot.Model)...)
	}
	return a.plan(ctx, metricOf(&pilot.Model, 1))
}

// strikes returns points of an anisotropic family that are about as wide as the pilot, and ever longer. The longer they
// are, the more directions they need.
func (a *automatic) strikes(pilot *candidate, f *family) (points [][]float64) {
	p := partsOf(pilot.design.kind)[0]
	round := structuresOf(&pilot.Model)[0]
	start := f.carryOver(pilot.family, pilot.point)
	// Seen as round, narrow ridges pass for a nugget.
	sill := round.Nugget + round.PSill
	nuggetPart := min(round.Nugget, sill/4)
	f.set(start, address{nugget, p, 0}, nuggetPart)
	f.set(start, address{psill, p, 0}, sill-nuggetPart)
	for _, scan := range []struct {
		logRatio   float64
		directions int
	}{{1.5, 7}, {2.75, 16}, {4, 24}} {
		for i := range scan.directions {
			point := slices.Clone(start)
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(scan.directions))
			point[f.index(address{stretchNorth, p, 0})] = scan.logRatio * cos
			point[f.index(address{stretchDiagonal, p, 0})] = scan.logRatio * sin
			f.lengthen(point, math.Exp(scan.logRatio/4))
			points = append(points, point)
		}
	}
	return points
}

// scaleFreeScores takes the models a few at a time, which bounds the memory.
func (a *automatic) scaleFreeScores(models []model.Model) (scores []float64, err error) {
	for some := range slices.Chunk(models, 16) {
		outcomes, err := a.engine.predictTrials(a.trials, a.encode(some))
		if err != nil {
			return nil, err
		}
		scores = append(scores, a.trials.scaleFree(outcomes)...)
	}
	return scores, nil
}
