package stvmfm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/model"
)

// leastCrossNugget, as a share of each variance, keeps the systems solvable where one variable is a multiple of another.
const leastCrossNugget = 1e-4

// crossFamily is a coregionalisation as a function of its open parts. Each open matrix is the square L L' of a free
// triangle, in the variables' standard deviations, so every point gives a valid model.
type crossFamily struct {
	template   model.Coregionalisation // with nil for the open matrices
	openRanges []bool
	deviations []float64
	parameters parameters
	start      []float64
}

// newCrossFamily starts with uncorrelated variables. Nuggets add up, so one open matrix of them is enough.
func newCrossFamily(m model.Coregionalisation, openRanges []bool, deviations []float64) *crossFamily {
	const nuggetShare = 0.2
	f := &crossFamily{template: slices.Clone(m), openRanges: openRanges, deviations: deviations}
	open := func(start, spread float64) {
		f.parameters, f.start = append(f.parameters, parameter{low: -12, high: 12, spread: spread}), append(f.start, start)
	}
	openTriangle := func(share float64) {
		for row := range deviations {
			for range row {
				open(0, 2)
			}
			open(math.Sqrt(share), 2)
		}
	}
	hasOpenNuggets := false
	for i := range f.template {
		s := &f.template[i]
		if openRanges[i] {
			open(0, 1) // without a prior, a range that is longer than the region grows without end
		}
		if s.PSills == nil {
			openTriangle((1 - nuggetShare) / float64(len(m)))
		}
		if s.Nuggets == nil && hasOpenNuggets {
			s.Nuggets = model.NewMatrix(len(deviations))
		}
		if s.Nuggets == nil {
			hasOpenNuggets = true
			openTriangle(nuggetShare)
		}
	}
	return f
}

// at reads a point in the order in which newCrossFamily opened it.
func (f *crossFamily) at(point []float64) model.Coregionalisation {
	m := slices.Clone(f.template)
	for i := range m {
		s := &m[i]
		if f.openRanges[i] {
			s.Structure.Range *= math.Exp(point[0])
			point = point[1:]
		}
		if s.PSills == nil {
			s.PSills, point = f.square(point, 0)
		}
		if s.Nuggets == nil {
			s.Nuggets, point = f.square(point, leastCrossNugget)
		}
	}
	return m
}

// square takes a triangle from the start of some numbers, and adds a floor to the diagonal of its square.
func (f *crossFamily) square(numbers []float64, floor float64) (m model.Matrix, rest []float64) {
	m = model.NewMatrix(len(f.deviations))
	for i, first := range f.deviations {
		for j, second := range f.deviations[:i+1] {
			sill := floats.Dot(numbers[pairNumber(i, 0):][:j+1], numbers[pairNumber(j, 0):][:j+1])
			if i == j {
				sill += floor
			}
			m[i][j] = sill * first * second
			m[j][i] = m[i][j]
		}
	}
	return m, numbers[pairNumber(len(m), 0):]
}

// pairNumber counts the pairs of variables along the rows of a triangle.
func pairNumber(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// probes gives each pair of variables its pseudo cross variogram, half the variance of their difference (Myers 1991).
// Two variables differ even at one place, which takes the part of noise.
func (f *crossFamily) probes(coder encoder, points [][]float64) *probes {
	var models []model.Model
	for _, point := range points {
		m := f.at(point)
		sillOf := func(i, j int) float64 { return m.Between(i, j).Sill() / (f.deviations[i] * f.deviations[j]) }
		for i, first := range f.deviations {
			for j, second := range f.deviations[:i+1] {
				pair := model.Model{Type: model.Spatial, Space: m.Between(i, j), Noise: (sillOf(i, i)+sillOf(j, j))/2 - sillOf(i, j)}
				for n := range pair.Space {
					pair.Space[n].Nugget /= first * second
					pair.Space[n].PSill /= first * second
				}
				models = append(models, pair)
			}
		}
	}
	p := coder.encode(models)
	p.variablePairs = pairNumber(len(f.deviations), 0)
	return p
}
