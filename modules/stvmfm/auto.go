package stvmfm

import (
	"context"
	"math"

	"github.com/krigo/krigo/model"
)

const (
	// surfaceShare is the weight of the sample variogram beside the predictions in space-time. It settles the long
	// lags, which near neighbours hardly show.
	surfaceShare = 0.02

	// autoTolerance is a small part of a parameter's penalty, so searching on would seldom change the ranking.
	autoTolerance = 0.3
)

// automatic is the fit that refines every candidate by how well it predicts.
type automatic struct {
	*fitter
	patterns  []pattern
	trials    *trials
	timeScale float64 // by which the patterns of a likelihood were chosen
	trust     float64 // the weight of the trials' score
}

// planAuto does the work that needs no engine, which leaves out the patterns that need a time scale.
func (f *fitter) planAuto(ctx context.Context) (*automatic, error) {
	a := &automatic{fitter: f, trust: 1}
	if len(f.Times) == 1 {
		return a, a.planLikelihood(ctx, 0)
	}
	if Irregular(f.Set) {
		return a, nil
	}
	var err error
	if a.patterns, err = f.crossValidationPatterns(ctx); err != nil || len(a.patterns) == 0 {
		return a, err
	}
	f.result.Criterion = byCrossValidation
	a.trials, err = f.newTrials(ctx, a.patterns)
	return a, err
}

func (a *automatic) planLikelihood(ctx context.Context, timeScale float64) (err error) {
	a.result.Criterion, a.timeScale = byLikelihood, timeScale
	if a.patterns, err = a.likelihoodPatterns(ctx, timeScale); err == nil {
		a.trials, err = a.newTrials(ctx, a.patterns)
	}
	return err
}

func (a *automatic) run(ctx context.Context, types []model.Type) error {
	if a.trials == nil {
		if err := a.findTimeScale(ctx); err != nil {
			return err
		}
	}
	if a.result.Criterion == byLikelihood || len(a.drift) > 0 {
		if err := a.calibrate(ctx, types[0]); err != nil {
			return err
		}
	}
	err := (&search{fitter: a.fitter, refine: a.refine, rich: true}).run(types)
	if err != nil || a.result.Criterion != byLikelihood || !a.revisited() || len(a.tried) < 2 {
		return err
	}
	return a.rankExactly(ctx)
}

// findTimeScale plans the trials of irregular data. Which observations are near depends on the time scale, so a
// metric model is fitted to the sample variogram, and then to the neighbours that this first scale gives.
func (a *automatic) findTimeScale(ctx context.Context) error {
	template := plainDesign(model.Metric, false).template(&model.Model{TimeScale: a.given.TimeScale}, &Options{})
	metric, err := a.roughFit(newFamily(&template, a.units))
	if err == nil {
		err = a.planLikelihood(ctx, metric.model().TimeScale)
	}
	if err == nil {
		metric, err = a.refine(metric.family, metric.point, math.Inf(1))
	}
	if err != nil {
		return err
	}
	return a.planLikelihood(ctx, metric.model().TimeScale)
}

// calibrate fits a plain model, to learn the drift and how heavy the tails of the errors are. A few extreme values
// would otherwise pass for strong evidence of a special shape or direction.
func (a *automatic) calibrate(ctx context.Context, kind model.Type) error {
	pilot, err := a.refine(a.plainFamily(kind), nil, math.Inf(1))
	if err != nil {
		return err
	}
	m := pilot.model()
	if len(a.drift) > 0 {
		a.refitDrift(a.patterns, a.trials, &m)
		if a.trials, err = a.newTrials(ctx, a.patterns); err != nil {
			return err
		}
	}
	if a.result.Criterion == byLikelihood {
		var dispersion float64
		dispersion, err = a.trials.dispersion(a.engine, a.encode([]model.Model{m}))
		a.trust = 1 / dispersion
	}
	return err
}

func (a *automatic) score(models []model.Model) (*quadratic, error) {
	sum := newQuadratic(len(models) - 1)
	err := sum.include(a.trials.criterion(a.engine, a.encoder), models, a.trust)
	if err == nil && len(a.Times) > 1 && !a.surface.flat() {
		err = sum.include(a.surface.criterion(a.encoder), models, surfaceShare)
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

// roughFit is a starting point.
func (a *automatic) roughFit(family *family) (estimate, error) {
	if a.surface.flat() {
		return estimate{family: family, point: make([]float64, len(family.parameters))}, nil
	}
	return a.fitSurface(family, 64, 1, autoTolerance)
}
