package stvmfm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

var surfaceShare = 0.02
var autoTolerance = 0.2

// fitAuto starts each type from least squares, and refines every candidate by how well it predicts.
func (f *fitter) fitAuto(ctx context.Context, types []model.Type) error {
	patterns, err := f.choosePatterns(ctx)
	if err != nil {
		return err
	}
	trials, err := f.newTrials(ctx, patterns)
	if err != nil {
		return err
	}
	score := trials.criterion(f.engine, f.units)
	if f.Timed && !f.surface.flat() {
		score = blend(score, f.surface.criterion(f.units), surfaceShare)
	}
	s := search{fitter: f, rich: true}
	s.refine = func(family *family, start []float64) (estimate, error) {
		if start == nil {
			rough, err := f.roughFit(family)
			if err != nil {
				return rough, err
			}
			start = rough.point
		}
		found, err := family.minimise(score, start, autoTolerance)
		if err == nil && math.IsInf(found.score, 0) {
			return family.minimise(score, make([]float64, len(start)), autoTolerance)
		}
		return found, err
	}
	return s.run(types)
}

// roughFit is a starting point.
func (f *fitter) roughFit(family *family) (estimate, error) {
	if f.surface.flat() {
		return estimate{family: family, point: make([]float64, len(family.parameters))}, nil
	}
	return f.fitSurface(family, 64, 1)
}

func (f *fitter) choosePatterns(ctx context.Context) ([]pattern, error) {
	if len(f.Times) > 1 && !Irregular(f.Set) {
		if patterns := f.crossValidationPatterns(); len(patterns) > 0 {
			f.result.Criterion = "cross-validation"
			return patterns, nil
		}
	}
	f.result.Criterion = "restricted likelihood"
	var timeScale float64
	if len(f.Times) > 1 {
		template := plainDesign(model.Metric, false).template(&model.Model{TimeScale: f.given.TimeScale}, &Options{})
		metric, err := f.roughFit(newFamily(&template, f.units))
		if err != nil {
			return nil, err
		}
		timeScale = metric.at(metric.point).TimeScale
	}
	return f.likelihoodPatterns(ctx, timeScale)
}

// blend adds a share of a second criterion to the first.
func blend(first, second criterion, share float64) criterion {
	return func(models []model.Model) (*quadratic, error) {
		q, err := first(models)
		if err != nil {
			return nil, err
		}
		extra, err := second(models)
		if err != nil {
			return nil, err
		}
		q.value += share * extra.value
		floats.AddScaled(q.slope, share, extra.slope)
		floats.AddScaled(q.curvature, share, extra.curvature)
		return q, nil
	}
}
