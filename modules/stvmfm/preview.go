package stvmfm

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/preview"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

func init() { preview.Run = runPreview }

const (
	previewSize       = 2000
	previewNeighbours = 30
)

// runPreview fits one Matérn structure, and kriges up to 2,000 observations from their nearest, each without its station
// or hole. It takes a fraction of Fit's time, and serves to compare transforms of the same observations.
// Outliers stay out of the fit, but are neighbours, as in a map. A set of one observation has none to predict.
func runPreview(ctx context.Context, session *host.Session, set *stdom.Set) (*preview.LeftOut, error) {
	f, err := newFitter(ctx, set, model.Model{Type: model.Spatial}, Options{})
	if err != nil {
		return nil, err
	}
	f.surface = &surface{}
	f.engine, err = newEngine(ctx, session)
	if err != nil {
		return nil, err
	}
	defer f.engine.release()
	left := &preview.LeftOut{}
	left.Model, err = f.newAutomatic().quickFit(ctx)
	if err != nil || f.Len() < 2 {
		return left, err
	}
	whole, err := newSurvey(set, &Options{})
	if err != nil {
		return nil, err
	}
	return left, whole.predictLeftOut(ctx, left)
}

// quickFit fits a Matérn structure by the likelihood: of single times, where many stations share them.
func (a *automatic) quickFit(ctx context.Context) (model.Model, error) {
	s := &search{fitter: a.fitter, base: a.plainDesign(model.Spatial)}
	var from *candidate
	var err error
	switch {
	case a.constant:
	case a.Z == nil && isPanel(a.Set) && len(a.X) >= fewestStations:
		var patterns []pattern
		patterns, err = a.newPanel(plainMetric(0)).farReaching(ctx, 2*usualPatterns)
		if err == nil && len(patterns) > 0 {
			err = a.plan(ctx, patterns)
		}
	case a.Z == nil && len(a.Times) == 1:
		err = a.planLikelihood(ctx, plainMetric(0))
	}
	if err == nil && a.trials == nil && !a.constant {
		s = a.pilotSearch()
		from, err = a.findMetric(ctx)
	}
	if err != nil {
		return model.Model{}, err
	}
	d := s.base
	if from != nil {
		d = from.design
	}
	d.shapes[spacePart], d.shapes[jointPart] = model.Matern, model.Matern
	c := s.newCandidate(d)
	c.point = make([]float64, len(c.family.parameters))
	if from != nil {
		c.point = c.family.carryOver(from.family, from.point)
	}
	if a.constant {
		return c.family.at(c.point), nil
	}
	err = a.polish(&c)
	return c.Model, err
}

// predictLeftOut fills in the observations, predictions and variances.
func (s *survey) predictLeftOut(ctx context.Context, left *preview.LeftOut) error {
	neighbours, err := s.leftOutNeighbours(ctx, left)
	if err != nil {
		return err
	}
	left.Variance = make([]float64, len(left.Observations))
	for _, values := range s.Values {
		left.Prediction = append(left.Prediction, indices.Pick(values, left.Observations))
	}
	p := s.encode([]model.Model{left.Model})
	return parallel.Chunks(ctx, len(neighbours), 64, func(from, to int) {
		var system incrementSystem
		pairs := indices.Below(mostNeighbours * (mostNeighbours + 1) / 2)
		var gammas []float64
		for i := from; i < to; i++ {
			members := append(neighbours[i], left.Observations[i])
			gammas = gammas[:0]
			eachPair(len(members), func(a, b int) {
				l := s.lagBetween(members[a], members[b])
				gammas = append(gammas, p.semivariance(0, &l))
			})
			variance, weights := system.solve(len(members)-1, pairs, gammas)
			left.Variance[i] = variance * s.units.variance
			for layer, values := range s.values {
				left.Prediction[layer][i] -= krigingError(weights, values, members) * math.Sqrt(s.units.variance)
			}
		}
	})
}

// leftOutNeighbours chooses the observations to predict, and returns the nearest to each in the model's distance.
func (s *survey) leftOutNeighbours(ctx context.Context, left *preview.LeftOut) ([][]int32, error) {
	m := metricOf(&left.Model, 1)
	rule := astpsm.Rule{Nearest: previewNeighbours, TimeScale: m.timeScale}
	if left.Model.Type == model.Spatial {
		rule = astpsm.Rule{Stations: previewNeighbours, Times: 1}
	}
	if s.Z != nil {
		rule.Transform = m.transform
	}
	left.Observations = someOf(s.Len(), previewSize)
	var groups astpsm.Groups
	if err := astpsm.New(s.Set, rule).Folds(s.previewFolds()).Search(ctx, left.Observations, &groups); err != nil {
		return nil, err
	}
	neighbours := make([][]int32, len(left.Observations))
	for g := range groups.Len() {
		for _, target := range groups.Targets(g) {
			neighbours[target] = slices.Clone(groups.Observations(g))
		}
	}
	return neighbours, nil
}

// previewFolds leaves out holes or stations where enough of them remain, and otherwise single observations.
func (s *survey) previewFolds() []int32 {
	switch {
	case s.holes != nil && len(s.holes.stations) >= fewestStations:
		return indices.Pick(s.holes.of, s.Station)
	case len(s.X) >= fewestStations:
		return s.Station
	}
	return indices.Below(s.Len())
}
