package stvmfm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// FitCoregionalisation fills in what given leaves open: all structures if it has none, nil matrices, and NaN or empty
// parts of a structure. It takes a Set of one layer for each variable, the value first, and each must have values that
// differ. The likelihood is that of Fit, on a path through one variable after another, so it needs no places where they
// are measured together.
func FitCoregionalisation(ctx context.Context, session *host.Session, sets []*stdom.Set, given model.Coregionalisation,
	options Options) (model.Coregionalisation, Stop, error) {
	m, openRanges, err := completeShapes(ctx, session, sets, given, options)
	if err != nil {
		return nil, "", err
	}
	s, deviations := stack(sets)
	patterns, err := crossPatterns(ctx, sets, variogram.Longest(&model.Model{Type: model.Spatial, Space: unitSills(m)}))
	if err != nil {
		return nil, "", err
	}
	trials, err := s.newTrials(ctx, patterns)
	if err != nil {
		return nil, "", err
	}
	e, err := newEngine(ctx, session)
	if err != nil {
		return nil, "", err
	}
	defer e.release()
	f := newCrossFamily(m, openRanges, deviations)
	score := func(points [][]float64) (*quadratic, error) { return trials.score(e, f.probes(s.encoder, points)) }
	found, err := f.parameters.minimise(score, f.start, autoTolerance, math.Inf(1))
	if err == nil && math.IsInf(found.score, 0) {
		err = &model.CrossError{Field: "nuggets", Problem: "the given matrices make the covariances singular; give nuggets that are positive definite, or leave them to the fit"}
	}
	return f.at(found.point), found.stop, err
}

func unitSills(m model.Coregionalisation) (shapes model.Nested) {
	for _, s := range m {
		s.Structure.PSill = 1
		shapes = append(shapes, s.Structure)
	}
	return shapes
}

// stack makes one survey of all variables, each in its own standard deviations about its mean.
func stack(sets []*stdom.Set) (s *survey, deviations []float64) {
	all := &stdom.Set{Times: []float64{0}}
	s = &survey{Set: all, encoder: newEncoder(units{distance: cmp.Or(usualExtent(sets[0]), 1), duration: 1, variance: 1}), values: make([][]float64, 1)}
	for variable, set := range sets {
		mean, deviation := stat.MeanStdDev(set.Values[0], nil)
		deviations = append(deviations, deviation)
		all.Sites.X, all.Sites.Y, all.Sites.Z = append(all.Sites.X, set.Sites.X...), append(all.Sites.Y, set.Sites.Y...), append(all.Sites.Z, set.Sites.Z...)
		for o, value := range set.Values[0] {
			var noise float64
			if set.Noise != nil {
				noise = set.Noise[o] / (deviation * deviation)
			}
			all.Noise, s.values[0] = append(all.Noise, noise), append(s.values[0], (value-mean)/deviation)
			s.variableOf = append(s.variableOf, int32(variable))
		}
	}
	all.Station, all.Step = indices.Below(len(s.variableOf)), make([]int32, len(s.variableOf))
	return s, deviations
}

// crossPatterns predict each variable from its own path and from the nearest values of those after it. The value thus
// has all the secondary data to draw on, as in its map.
func crossPatterns(ctx context.Context, sets []*stdom.Set, longest *model.Structure) (patterns []pattern, err error) {
	const ownNeighbours, otherNeighbours, mostOfValue, mostOfOthers = 8, 15, 1000, 900
	firsts := []int32{0}
	for _, set := range sets {
		firsts = append(firsts, firsts[len(firsts)-1]+int32(set.Len()))
	}
	for variable, set := range sets {
		alone := &survey{Set: set, encoder: newEncoder(units{distance: cmp.Or(set.Diagonal(), 1)})}
		own, err := alone.likelihoodPatterns(ctx, []metric{{transform: variogram.TransformOf(longest)}})
		if err != nil {
			return nil, err
		}
		most := mostOfValue
		if variable > 0 {
			most = mostOfOthers / (len(sets) - 1)
		}
		own = indices.Pick(own, someOf(len(own), most))
		targets, members := make([]int32, len(own)), make([][]int32, len(own))
		for i := range own {
			neighbours := own[i].repeats[0][:len(own[i].repeats[0])-1]
			targets[i], members[i] = own[i].target(), offset(nil, neighbours[:min(len(neighbours), ownNeighbours)], firsts[variable])
		}
		for other := variable + 1; other < len(sets); other++ {
			rule := astpsm.Rule{Stations: min(ownNeighbours, otherNeighbours/(len(sets)-1-variable)), Transform: longest.Transform()}
			var groups astpsm.Groups
			if err := astpsm.New(sets[other], rule).Search(ctx, set.AsTargets(targets), &groups); err != nil {
				return nil, err
			}
			for g := range groups.Len() {
				for _, i := range groups.Targets(g) {
					members[i] = offset(members[i], groups.Observations(g), firsts[other])
				}
			}
		}
		for i, target := range targets {
			patterns = append(patterns, pattern{[][]int32{append(members[i], firsts[variable]+target)}, 1})
		}
	}
	return patterns, nil
}

// offset appends some observations of a variable, as the stack numbers them.
func offset(stacked, observations []int32, first int32) []int32 {
	for _, o := range observations {
		stacked = append(stacked, first+o)
	}
	return stacked
}

// completeShapes takes the open shapes, anisotropy and first ranges from a fit of the best sampled variable alone.
func completeShapes(ctx context.Context, session *host.Session, sets []*stdom.Set, given model.Coregionalisation,
	options Options) (m model.Coregionalisation, openRanges []bool, err error) {
	m = slices.Clone(given)
	open := model.Model{Type: model.Spatial}
	for _, s := range given {
		openRanges = append(openRanges, math.IsNaN(s.Structure.Range))
		s.Structure.Nugget, s.Structure.PSill = math.NaN(), math.NaN()
		open.Space = append(open.Space, s.Structure)
	}
	if given.HasShapes() {
		return m, openRanges, nil
	}
	fullest := slices.MaxFunc(sets, func(a, b *stdom.Set) int { return a.Len() - b.Len() })
	pilot, err := Fit(ctx, session, fullest, open, options)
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
	// Two scales, since variables are often related differently at each.
	if len(structures) == 2 {
		return model.Coregionalisation{{Structure: structures[0]}, {Structure: structures[1]}}, []bool{true, true}, nil
	}
	// The rough one serves those that are less smooth.
	long := structures[0]
	short := long
	short.Shape, short.Smoothness, short.Range = model.Exponential, 0, exponentialRange(long)/4
	long.Range *= 1.5
	return model.Coregionalisation{{Structure: short}, {Structure: long}}, []bool{true, true}, nil
}

// exponentialRange is the range of the exponential shape that rises about as soon.
func exponentialRange(s model.Structure) float64 {
	switch s.Shape {
	case model.Spherical:
		return s.Range / 2
	case model.Matern:
		return s.Range * math.Sqrt(2*s.Smoothness)
	}
	return s.Range
}
