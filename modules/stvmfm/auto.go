package stvmfm

import (
	"context"
	"math"

	"github.com/krigo/krigo/model"
)

const (
	// surfaceShare is the weight of the sample variogram beside the predictions in space-time. It settles the long
	// lags in time, which near neighbours hardly show.
	surfaceShare = 0.02

	// autoTolerance is a small part of a parameter's penalty, so searching on would seldom change the ranking.
	autoTolerance = 0.3
)

// automatic is the fit that refines every candidate by how well it predicts.
type automatic struct {
	*fitter
	patterns []pattern
	trials   *trials
	trust    float64 // the weight of the trials' score
	share    float64 // the weight of the sample variogram

	metrics  []metric     // by which the patterns of a likelihood were chosen
	stations *stationPlan // where stations share their times
}

func (f *fitter) newAutomatic() *automatic {
	a := &automatic{fitter: f, trust: 1}
	if len(f.Times) > 1 && f.Z == nil {
		a.share = surfaceShare
	}
	return a
}

// planAuto does the work that needs no engine, which leaves out the patterns that need a fitted metric.
func (f *fitter) planAuto(ctx context.Context) (*automatic, error) {
	a := f.newAutomatic()
	switch {
	case f.Z != nil:
	case isPanel(f.Set):
		return a, a.planStations(ctx, plainMetric(0))
	case len(f.Times) == 1:
		return a, a.planLikelihood(ctx, plainMetric(0))
	}
	return a, nil
}

func (a *automatic) plan(ctx context.Context, patterns []pattern) (err error) {
	a.patterns = patterns
	a.trials, err = a.newTrials(ctx, patterns)
	return err
}

func (a *automatic) planLikelihood(ctx context.Context, metrics ...metric) error {
	a.metrics = metrics
	patterns, err := a.likelihoodPatterns(ctx, metrics)
	if err != nil {
		return err
	}
	return a.plan(ctx, patterns)
}

func (a *automatic) run(ctx context.Context, types []model.Type) error {
	s := &search{fitter: a.fitter, refine: a.refine, base: a.plainDesign(types[0]), score: a.score}
	if a.trials == nil && a.stations == nil {
		pilot, err := a.findMetric(ctx)
		if err != nil {
			return err
		}
		s.pilot, s.base.dipping = pilot, pilot.design.dipping
		if a.Z != nil && isPanel(a.Set) {
			if err := a.planStations(ctx, metricOf(&pilot.Model, 1)); err != nil {
				return err
			}
		}
	}
	if a.stations != nil {
		a.result.Criterion = byCrossValidation
		return a.fitStations(ctx, s, types)
	}
	a.result.Criterion = byLikelihood
	if err := a.calibrate(ctx, s); err != nil {
		return err
	}
	if err := s.run(types); err != nil || s.best == nil {
		return err
	}
	if a.revisited() && len(a.tried) > 1 {
		return a.rankExactly(ctx)
	}
	return a.followSample(s.best)
}

// calibrate learns from a plain model the drift, and how far the errors are from independent and normal. A few
// extreme values, or the biases of stations, would otherwise pass for strong evidence of a special shape or direction.
func (a *automatic) calibrate(ctx context.Context, s *search) error {
	if s.pilot == nil {
		pilot := s.newCandidate(s.base)
		found, err := a.refine(pilot.family, nil, math.Inf(1))
		if err != nil {
			return err
		}
		pilot.take(found)
		s.pilot = &pilot
	}
	if len(a.drift) > 0 {
		a.refitDrift(a.patterns, a.trials, &s.pilot.Model)
		if err := a.plan(ctx, a.patterns); err != nil {
			return err
		}
	}
	return a.weighEvidence(s.pilot)
}

func (a *automatic) weighEvidence(pilot *candidate) error {
	outcomes, err := a.engine.predictTrials(a.trials, a.encode(pilot.family.modelsAround(pilot.point)))
	switch {
	case err != nil:
	case a.stations != nil:
		a.trust = 1 / a.trials.stationDispersion(outcomes)
	default:
		a.trust = 1 / a.trials.tailDispersion(outcomes)
	}
	return err
}

func (a *automatic) score(models []model.Model) (*quadratic, error) {
	sum := newQuadratic(len(models) - 1)
	err := sum.include(a.trials.criterion(a.engine, a.encoder), models, a.trust)
	if err == nil && a.share > 0 && !a.surface.flat() {
		err = sum.include(a.surface.criterion(a.encoder), models, a.share)
	}
	return sum, err
}

func (a *automatic) refine(family *family, start []float64, rival float64) (estimate, error) {
	if start == nil {
		rough, err := a.roughFit(family)
		if err != nil {
			return rough, err
		}
		start = rough.point
	}
	found, err := family.minimise(a.score, start, autoTolerance, rival)
	if err == nil && math.IsInf(found.score, 0) { // the start is singular
		return family.minimise(a.score, make([]float64, len(start)), autoTolerance, rival)
	}
	return found, err
}

// roughFit is a starting point. The sample variogram shows no dip.
func (a *automatic) roughFit(family *family) (estimate, error) {
	if a.surface.flat() || dips(&family.template) {
		return estimate{family: family, point: make([]float64, len(family.parameters))}, nil
	}
	return a.fitSurface(family, 64, 1, autoTolerance)
}
