package coregion

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// errSingular is a start from which no search is possible.
var errSingular = errors.New("the given matrices make the covariances singular; give nuggets that are positive definite, or leave them to the fit")

// fit fills in what given leaves open: all structures if it has none, nil matrices, and NaN or empty parts of a
// structure. Each set must have values that differ.
func fit(ctx context.Context, session *host.Session, sets []*stdom.Set, given model.Coregionalisation, options stvmfm.Options) (model.Coregionalisation, stvmfm.Stop, error) {
	m, openRanges, err := completeShapes(ctx, session, sets, given, options)
	if err != nil {
		return nil, "", err
	}
	longest := slices.MaxFunc(m, func(a, b model.CrossStructure) int { return cmp.Compare(a.Structure.Range, b.Structure.Range) })
	var metric [3][3]float64
	if !longest.Structure.Isotropic() {
		metric = longest.Structure.Transform()
	}
	variables := standardise(sets)
	blocks, err := chooseBlocks(ctx, variables, metric)
	if err != nil {
		return nil, "", err
	}
	var deviations []float64
	for _, v := range variables {
		deviations = append(deviations, v.deviation)
	}
	p := newParameters(m, openRanges, deviations)
	stopped, err := minimise(ctx, p, &likelihood{blocks, len(sets)})
	return p.model, stopped, err
}

// completeShapes takes the open shapes, anisotropy and first ranges from a fit of the best sampled variable alone.
func completeShapes(ctx context.Context, session *host.Session, sets []*stdom.Set, given model.Coregionalisation,
	options stvmfm.Options) (m model.Coregionalisation, openRanges []bool, err error) {
	m = slices.Clone(given)
	open := model.Model{Type: model.Spatial}
	for _, s := range given {
		openRanges = append(openRanges, math.IsNaN(s.Structure.Range))
		s.Structure.Nugget, s.Structure.PSill = math.NaN(), math.NaN()
		open.Space = append(open.Space, s.Structure)
	}
	if hasShapes(given) {
		return m, openRanges, nil
	}
	fullest := slices.MaxFunc(sets, func(a, b *stdom.Set) int { return a.Len() - b.Len() })
	pilot, err := stvmfm.Fit(ctx, session, fullest, open, options)
	if err != nil {
		return nil, nil, err
	}
	structures, diagonal := pilot.Model.Space, fullest.Diagonal()
	for i := range structures {
		s := &structures[i]
		isOpen := len(given) == 0 || openRanges[i]
		if !s.Shape.Bounded() {
			s.Shape, s.Exponent = model.Exponential, 0
			if isOpen {
				s.Range = diagonal
			}
		}
		if isOpen {
			s.Range = min(s.Range, diagonal)
		}
	}
	if len(given) > 0 {
		for i := range m {
			m[i].Structure = structures[i]
		}
		return m, openRanges, nil
	}
	// Two scales, since variables are often related differently at each. The rough one serves those that are less smooth.
	long := slices.MaxFunc(structures, func(a, b model.Structure) int { return cmp.Compare(a.PSill, b.PSill) })
	short := long
	short.Shape, short.Smoothness, short.Range = model.Exponential, 0, reach(long)/4
	long.Range *= 1.5
	return model.Coregionalisation{{Structure: short}, {Structure: long}}, []bool{true, true}, nil
}

// reach is the range of the exponential shape that rises about as soon.
func reach(s model.Structure) float64 {
	switch s.Shape {
	case model.Spherical:
		return s.Range / 2
	case model.Matern:
		return s.Range * math.Sqrt(2*s.Smoothness)
	}
	return s.Range
}

// hasShapes reports whether only matrices are open, if anything.
func hasShapes(m model.Coregionalisation) bool {
	shapes := model.Model{Type: model.Spatial}
	for _, s := range m {
		s.Structure.Nugget, s.Structure.PSill = 0, 1
		shapes.Space = append(shapes.Space, s.Structure)
	}
	return shapes.Validate() == nil
}

// minimise leaves the best numbers in the parameters' model.
func minimise(ctx context.Context, p *parameters, l *likelihood) (stvmfm.Stop, error) {
	if len(p.start) == 0 {
		return stvmfm.NotSearched, nil
	}
	// The loss is counted for each observation, so that the tolerances suit any size.
	var observations float64
	for _, block := range l.blocks {
		observations += float64(len(block))
	}
	var failure error
	var latest []float64
	gradient := make([]float64, len(p.start))
	loss := func(numbers []float64) float64 {
		loss, slopes, err := l.loss(ctx, p.set(numbers))
		failure, latest = cmp.Or(failure, err), append(latest[:0], numbers...)
		loss += p.chain(gradient, numbers, slopes)
		return loss / observations
	}
	if math.IsInf(loss(p.start), 0) {
		return "", cmp.Or(failure, errSingular)
	}
	problem := optimize.Problem{
		Func: loss,
		Grad: func(out, numbers []float64) {
			if !slices.Equal(numbers, latest) {
				loss(numbers)
			}
			floats.ScaleTo(out, 1/observations, gradient)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, failure },
	}
	settings := &optimize.Settings{MajorIterations: 200, Converger: &optimize.FunctionConverge{Absolute: 1e-4, Iterations: 6}}
	result, err := optimize.Minimize(problem, p.start, settings, &optimize.LBFGS{})
	if failure != nil || result == nil {
		return "", cmp.Or(failure, err)
	}
	p.set(result.X)
	switch {
	case err != nil:
		return stvmfm.NoProgress, nil // the line search failed, at the best point so far
	case result.Status == optimize.IterationLimit:
		return stvmfm.IterationLimit, nil
	}
	return stvmfm.Converged, nil
}
