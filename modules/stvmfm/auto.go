package stvmfm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// autoTolerance is a small part of a parameter's penalty, so searching on would seldom change the ranking.
const autoTolerance = 0.3

// automatic is the fit by the likelihood.
type automatic struct {
	*fitter
	patterns          []pattern
	trials            *trials
	trust             float64 // the weight of the trials' score
	trustWithinSeries float64
}

// planAuto does the work that needs no engine, unless the neighbours depend on a fitted time scale or vertical ratio.
func (f *fitter) planAuto(ctx context.Context) (*automatic, error) {
	a := &automatic{fitter: f, trust: 1}
	if f.Z != nil || len(f.Times) > 1 && !f.HasSeries() {
		return a, nil
	}
	return a, a.plan(ctx, plainMetric(0))
}

// plan chooses each observation's neighbours by some metrics.
func (a *automatic) plan(ctx context.Context, metrics ...metric) (err error) {
	if a.patterns, err = a.likelihoodPatterns(ctx, metrics); err != nil {
		return err
	}
	a.trials, err = a.newTrials(ctx, a.patterns)
	return err
}

func (a *automatic) run(ctx context.Context, types []model.Type) (err error) {
	a.result.Criterion = byLikelihood
	s := &search{fitter: a.fitter, refine: a.refine, base: a.plainDesign(types[0]), score: a.score}
	s.base.shapes[spacePart], s.base.shapes[jointPart] = model.Matern, model.Matern
	lines := a.bearingOfLines()
	if a.Z != nil || !a.HasSeries() {
		if s.pilot, err = a.findMetric(ctx); err != nil {
			return err
		}
		s.base.dipping = s.pilot.design.dipping
		s.base.anisotropic = s.base.anisotropic || s.pilot.design.anisotropic
	} else {
		s.base.kind = cmp.Or(firstOf(types, model.ProductSum), types[0])
		pilot := s.newCandidate(s.base)
		s.pilot = &pilot
		if err := a.polish(s.pilot); err != nil {
			return err
		}
	}
	if err := a.weighEvidence(ctx, s.pilot); err != nil {
		return err
	}
	a.limitSmoothness(s)
	if a.options.Quick {
		return s.tryTypes([]model.Type{cmp.Or(firstOf(types, s.pilot.design.kind), types[0])})
	}
	if a.HasSeries() {
		return a.searchSeries(s, types)
	}
	if err := s.run(types); err != nil || s.best == nil || math.IsNaN(lines) {
		return err
	}
	return a.measureLines(s, lines)
}

// limitSmoothness keeps the shapes that krigo chooses for precise data modest. Such data shows smoothness at its own
// spacing, but not that it holds across the gaps, and the map would then promise far too much there.
func (a *automatic) limitSmoothness(s *search) {
	const modest, preciseShare = 2.5, 0.02
	m := &s.pilot.Model
	own := m.Noise + marginalWeights(m)[spacePart]*m.Space.Nugget() + m.Joint.Nugget()
	if len(structuresOf(&a.given)) == 0 && own < preciseShare*a.units.variance {
		a.units.mostSmoothness = modest
	}
}

// searchSeries settles the shapes and directions among the products, since stations are far quicker to krige under
// those. The best then meets the types with a metric term.
func (a *automatic) searchSeries(s *search, types []model.Type) error {
	products := slices.DeleteFunc(slices.Clone(types), func(t model.Type) bool { return !isProduct(t) })
	metrics := slices.DeleteFunc(slices.Clone(types), isProduct)
	slices.Reverse(products) // the one that holds the other comes first
	if err := s.run(products); err != nil || len(metrics) == 0 {
		return err
	}
	if s.best == nil {
		return s.run(metrics)
	}
	// The types differ within the series, where a station's lasting bias overstates no evidence.
	product := *s.best
	a.trust = a.trustWithinSeries
	rescored := product
	if err := a.polish(&rescored); err != nil {
		return err
	}
	change := rescored.Score + penalty(&product.Model, product.Parameters) - product.Score
	for i := range a.tried {
		a.tried[i].Score += change
	}
	s.best.Score += change
	for _, kind := range metrics {
		d := product.design
		d.kind, d.nested, d.shapes[jointPart] = kind, [parts]nesting{}, d.shapes[spacePart]
		d.anisotropic = a.options.forcesAnisotropy() // at this trust, a few biased stations would pass for a direction
		if err := s.try(d, &product); err != nil {
			return err
		}
	}
	return nil
}

// firstOf returns the wanted type if it is among the types, and otherwise nothing.
func firstOf(types []model.Type, wanted model.Type) model.Type {
	if slices.Contains(types, wanted) {
		return wanted
	}
	return ""
}

// weighEvidence learns from a plain model the drift, and how far the errors are from independent and normal. A few
// extreme values, or the biases of stations, would otherwise pass for strong evidence of a special shape or direction.
func (a *automatic) weighEvidence(ctx context.Context, pilot *candidate) (err error) {
	if len(a.drift) > 0 {
		a.refitDrift(a.patterns, a.trials, &pilot.Model)
		if a.trials, err = a.newTrials(ctx, a.patterns); err != nil {
			return err
		}
	}
	outcomes, err := a.engine.predictTrials(a.trials, a.encode(pilot.family.modelsAt(pointsAround(pilot.point))))
	if err != nil {
		return err
	}
	a.trust = 1 / a.trials.tailDispersion(outcomes)
	if a.trustWithinSeries = a.trust; a.HasSeries() {
		a.trust = min(a.trust, 1/a.trials.stationDispersion(outcomes))
	}
	return nil
}

func (a *automatic) score(models []model.Model) (*quadratic, error) {
	q, err := a.trials.score(a.engine, a.encode(models))
	if err != nil {
		return nil, err
	}
	if r := a.options.Replicates; r.Squares > 0 && models[0].Noise > 0 {
		noises, degrees := make([]float64, len(models)), min(r.Degrees, wholePath)
		for i := range models {
			noises[i] = models[i].Noise / a.units.variance
		}
		q.addVariance(noises, degrees, degrees*r.Squares/r.Degrees/a.units.variance)
	}
	q.scale(a.trust)
	return q, nil
}

// polish refines a candidate from where it is.
func (a *automatic) polish(c *candidate) error {
	found, err := a.refine(c.family, c.point, math.Inf(1))
	if err == nil {
		c.take(found)
	}
	return err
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
