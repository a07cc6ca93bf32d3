package stvmfm

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// stationPlan holds the patterns of stations that share their times.
type stationPlan struct {
	oneTime   []pattern // within single times, near and far; nil where space is not fitted on its own
	newPlaces []pattern
	all       []pattern // those and the other ways to cross-validate, with some that reach far
}

const (
	// fewestStations can show a spatial model without the help of their series.
	fewestStations = 8

	// mostStations enter the likelihood of single times.
	mostStations = 1000
)

// planStations leaves a.stations nil where the data fits no stencil.
func (a *automatic) planStations(ctx context.Context, m metric) error {
	p := a.newPanel(m)
	near, err := p.leftOut(ctx, newPlace, gapInSeries, newTime, atOneTime)
	if err != nil {
		return err
	}
	far, err := p.farReaching(ctx, usualPatterns)
	if err != nil {
		return err
	}
	plan := &stationPlan{newPlaces: near[0], all: slices.Concat(near[0], near[1], near[2], far)}
	if len(plan.all) == 0 {
		return nil
	}
	a.stations = plan
	if len(a.X) < fewestStations || fixesVariance(&a.given) {
		return nil
	}
	if len(a.X) > usualPatterns {
		far, err = p.farReaching(ctx, mostStations)
	}
	plan.oneTime = slices.Concat(far, near[3])
	return err
}

// fixesVariance reports whether a given model fixes any sill, nugget or weight above 0.
func fixesVariance(given *model.Model) bool {
	return given.K1 > 0 || given.K2 > 0 || given.K3 > 0 ||
		slices.ContainsFunc(structuresOf(given), func(s model.Structure) bool { return s.PSill > 0 || s.Nugget > 0 })
}

// fitStations fits products first, since they are kriged from all the data at little cost.
func (a *automatic) fitStations(ctx context.Context, s *search, types []model.Type) error {
	products := slices.DeleteFunc(slices.Clone(types), func(t model.Type) bool { return !isProduct(t) })
	metrics := slices.DeleteFunc(slices.Clone(types), isProduct)
	var space *spaceFit
	if len(products) > 0 && len(a.stations.oneTime) > 0 {
		var err error
		space, err = a.fitSpace(ctx, s.base)
		if err != nil {
			return err
		}
	}
	if space != nil {
		s.base = space.tried[0].design
		s.base.kind, s.base.shapes[jointPart] = products[0], s.base.shapes[spacePart]
	}
	s.pilot = nil
	if err := a.plan(ctx, a.stations.all); err != nil {
		return err
	}
	if err := a.calibrate(ctx, s); err != nil {
		return err
	}
	if err := a.fitProducts(s, products, space); err != nil {
		return err
	}
	if err := a.tryMetrics(ctx, s, metrics); err != nil || s.best == nil {
		return err
	}
	if err := a.followSample(s.best); err != nil {
		return err
	}
	if s.space != nil && isProduct(s.best.design.kind) {
		a.tried = append(a.tried, withOtherSpaces(s.best, space.tried)...)
	}
	return nil
}

// fitProducts fits space and time together, unless that bends space. A product has little noise that is an
// observation's alone, so it explains noisy series by a spatial model of almost pure nugget. Its maps of observed
// times depend on little but that model, and so it is then fixed to that of single times.
func (a *automatic) fitProducts(s *search, products []model.Type, space *spaceFit) error {
	if space == nil {
		return s.run(products)
	}
	bent, err := space.bentBy(s.pilot)
	if err == nil && !bent {
		if err := s.run(products); err != nil {
			return err
		}
		bent, err = space.bentBy(s.best)
	}
	if err != nil || !bent {
		return err
	}
	s.space, s.best, s.pilot, a.tried = &space.tried[0], nil, nil, nil
	return s.run(products)
}

// spaceFit is a fit of spatial models to single times. It has tried them in the order of their scores.
type spaceFit struct {
	*automatic
	least float64 // the best one's score, without its prior and penalty
}

// fitSpace returns nil where every spatial model is singular.
func (a *automatic) fitSpace(ctx context.Context, base design) (*spaceFit, error) {
	spatial := *a.fitter
	spatial.given, spatial.surface = model.Model{Type: model.Spatial, Space: a.given.Space}, a.surface.atOneTime()
	spatial.result = &Result{Criterion: byCrossValidation}
	alone := &automatic{fitter: &spatial, trust: 1, stations: a.stations}
	base.kind = model.Spatial
	s := &search{fitter: &spatial, refine: alone.refine, base: base, score: alone.score}
	if err := alone.plan(ctx, a.stations.oneTime); err != nil {
		return nil, err
	}
	if err := alone.calibrate(ctx, s); err != nil {
		return nil, err
	}
	if err := s.run([]model.Type{model.Spatial}); err != nil || s.best == nil {
		return nil, err
	}
	slices.SortStableFunc(spatial.tried, byScore)
	least, err := alone.score([]model.Model{s.best.Model})
	if err != nil {
		return nil, err
	}
	return &spaceFit{alone, least.value}, nil
}

// bentBy reports whether a product predicts within single times clearly worse than the best spatial model, or is missing.
func (f *spaceFit) bentBy(product *candidate) (bool, error) {
	if product == nil {
		return true, nil
	}
	q, err := f.score([]model.Model{product.Model})
	if err != nil {
		return false, err
	}
	return !(q.value < f.least+2*parameterPenalty), nil
}

// withOtherSpaces ranks the spatial models that lost, each as a part of the best product.
func withOtherSpaces(best *candidate, spaces []candidate) (others []candidate) {
	for _, space := range spaces[1:] {
		c := *best
		c.Model = cloneModel(&best.Model)
		c.Model.Space = slices.Clone(space.Model.Space)
		if c.family.unitSills {
			c.Model.K1 *= scaleToUnitSill(c.Model.Space) / spaces[0].Model.Space.Sill()
		}
		c.Name = describe(&c.Model)
		c.Parameters += space.Parameters - spaces[0].Parameters
		c.Score += space.Score - spaces[0].Score
		others = append(others, c)
	}
	return others
}

const (
	// clearGain is the share of the error that a metric term must save at stations, where it makes kriging far slower.
	clearGain = 0.02

	// Beyond largePanel observations it is slower still, and must save clearGainInMaps at places without a station.
	largePanel      = 5000
	clearGainInMaps = 0.05
)

// tryMetrics goes on with a metric or sum-metric model only if it is clearly better than the best product.
func (a *automatic) tryMetrics(ctx context.Context, s *search, types []model.Type) error {
	product := s.best
	if product == nil {
		return s.run(types)
	}
	if len(types) == 0 {
		return nil
	}
	if a.Len() > largePanel && len(a.stations.newPlaces) > 0 {
		gain, err := a.gainInMaps(ctx, s.base, types, &product.Model)
		if err != nil || !(gain >= clearGainInMaps) {
			return err
		}
	}
	// The score is about twice the logarithm of each error.
	s.metricCost = 2 * clearGain * a.trust * a.trials.count
	if err := s.tryTypes(types); err != nil {
		return err
	}
	if slices.Contains(types, model.SumMetric) {
		if err := a.trySumMetricNear(s, product); err != nil {
			return err
		}
	}
	if s.best == product {
		return nil
	}
	return s.improve()
}

// trySumMetricNear starts from a product, with the lasting pattern in space and little in the joint part. From the
// sample variogram a search may give that pattern to the joint part, which then cannot follow each station's changes.
func (a *automatic) trySumMetricNear(s *search, product *candidate) error {
	d := product.design
	d.kind = model.SumMetric
	c := s.newCandidate(d)
	start := c.family.fromProduct(product.family, product.point)
	if s.space != nil {
		settled := c.family.carryOver(s.space.family, s.space.point)
		for i, p := range c.family.parameters {
			if p.part == spacePart && p.quantity >= rangeLength && p.quantity < k1 {
				start[i] = settled[i]
			}
		}
	}
	found, err := a.refine(c.family, start, math.Inf(1))
	if err != nil || math.IsInf(found.score, 0) {
		return err
	}
	c.take(found)
	c.Score += penalty(&c.family.template, c.Parameters) + s.metricCost
	switch i := slices.IndexFunc(s.tried, func(earlier candidate) bool { return earlier.Name == c.Name }); {
	case i < 0:
		s.tried = append(s.tried, c)
	case c.Score < s.tried[i].Score:
		s.tried[i] = c
	}
	if c.Score < s.best.Score {
		s.best = &c
	}
	return nil
}

// gainInMaps is the share of a product's error at places without a station that other types save, when they are
// fitted to just those places.
func (a *automatic) gainInMaps(ctx context.Context, base design, types []model.Type, product *model.Model) (float64, error) {
	others := *a.fitter
	others.tried = nil
	places := &automatic{fitter: &others, trust: a.trust, share: a.share}
	if err := places.plan(ctx, a.stations.newPlaces); err != nil {
		return 0, err
	}
	s := &search{fitter: &others, refine: places.refine, base: base}
	if err := s.tryTypes(types); err != nil || s.best == nil {
		return 0, err
	}
	own, err := places.trials.squaredErrors(a.engine, a.encode([]model.Model{s.best.Model}))
	if err != nil {
		return 0, err
	}
	rival, err := places.trials.squaredErrors(a.engine, a.encode([]model.Model{*product}))
	return 1 - math.Sqrt(own/rival), err
}
