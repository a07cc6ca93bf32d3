package krige

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/cholesky"
)

// system is one neighbourhood's, on the host. Observation 0 is the reference, and row i is observation i+1.
type system struct {
	*Kriger

	// By observation.
	observations []int32
	places       []lag
	noise        []float64
	toReference  []float64   // t; the reference's own is what t adds to a semivariance
	drift        [][]float64 // scaled, one slice a variable

	cholesky.Factor
	weights [][]float64 // by column
	conditioning
}

// load starts the system of a neighbourhood, in the memory of the last one. All but toReference is then known.
func (s *system) load(neighbourhood []int32) {
	first := s.leastNoisy(neighbourhood)
	s.observations = append(s.observations[:0], neighbourhood[first:first+s.knownMeans()]...)
	s.observations = append(append(s.observations, neighbourhood[first:]...), neighbourhood[:first]...)
	set, n := s.set, len(s.observations)
	s.Positive = n - 1
	s.places, s.noise, s.toReference = indices.Resized(s.places, n), indices.Resized(s.noise, n), indices.Resized(s.toReference, n)
	for i, o := range s.observations {
		place := &s.places[i]
		place[0], place[1], place[2] = set.Sites.At(int(set.Station[o]))
		place[3] = set.Times[set.Step[o]]
		s.noise[i] = s.Kriger.noise(o)
	}
	if s.knowsMean() {
		s.noise[0] = 0
	}
	s.drift = indices.Resized(s.drift, len(s.Kriger.drift))
	for d, scale := range s.Kriger.drift {
		s.drift[d] = indices.Resized(s.drift[d], n)
		for i, o := range s.observations {
			s.drift[d][i] = scale.Apply(s.set.Drift[d][o])
		}
	}
}

// leastNoisy finds the best reference, since its measurement error enters every entry of the matrix.
func (k *Kriger) leastNoisy(neighbourhood []int32) (best int) {
	if k.set.Noise == nil || k.knowsMean() {
		return 0
	}
	for i, o := range neighbourhood {
		if k.set.Noise[o] < k.set.Noise[neighbourhood[best]] {
			best = i
		}
	}
	return best
}

// completeToReference turns the semivariances to the reference, which toReference must hold, into t.
func (s *system) completeToReference() {
	excess := s.noise[0] / 2
	if s.knowsMean() {
		clear(s.toReference)
		excess = s.variogram.Sill() / 2
	}
	for i := range s.toReference {
		s.toReference[i] += excess
	}
}

func (s *system) computeToReference() {
	s.variogram.Row(s.toReference, &s.places[0], s.places)
	s.completeToReference()
}

func (s *system) size() int { return s.Positive + len(s.drift) }

// lacksVariable reports whether a drift marks a secondary variable that has no observation here, and so no constraint.
func (s *system) lacksVariable(drift int) bool {
	return s.isCokriging() && floats.Min(s.drift[drift]) == floats.Max(s.drift[drift])
}

// solveOnAllCores serves a large system.
func (s *system) solveOnAllCores(ctx context.Context) error {
	s.Allocate(s.size())
	err := parallel.Chunks(ctx, s.Positive, 256, func(from, to int) {
		for i := from; i < to; i++ {
			row := s.Rows[i]
			s.variogram.Row(row, &s.places[i+1], s.places[1:i+2])
			for j, gamma := range row {
				row[j] = s.toReference[i+1] + s.toReference[j+1] - gamma
			}
		}
	})
	if err != nil {
		return err
	}
	return s.solveFilled(ctx)
}

// solveFilled completes a matrix that lacks only the noise and the drift, factorises it and weighs.
func (s *system) solveFilled(ctx context.Context) error {
	for i, noise := range s.noise[1:] {
		s.Rows[i][i] += noise
	}
	for d, drift := range s.drift {
		row := s.Rows[s.Positive+d]
		clear(row)
		for j := range s.Positive {
			row[j] = drift[j+1] - drift[0]
		}
		if s.lacksVariable(d) {
			row[s.Positive+d] = -1
		}
	}
	var err error
	s.minRelativePivot, err = s.Decompose(ctx)
	if err == nil {
		s.weigh()
	}
	return err
}

// value is what a column would predict at one of the observations, were that exact.
func (s *system) value(column, i int) float64 {
	if column >= len(s.layers) || i < s.knownMeans() {
		return 0
	}
	return s.layers[column].Apply(s.set.Values[column][s.observations[i]])
}

// base is what a column adds to u·w.
func (s *system) base(column int) float64 {
	if column == len(s.layers) {
		return -s.toReference[0]
	}
	return s.value(column, 0)
}

// weigh solves for the dual weights. The column after the layers gives the covariance of the reference with the
// kriging error, and the others the multipliers of the drift.
func (s *system) weigh() {
	layers := len(s.layers)
	s.weights = indices.Resized(s.weights, s.columns())
	for column := range s.weights {
		y := indices.Resized(s.weights[column], s.size())
		clear(y)
		switch {
		case column < layers:
			values, scale, base := s.set.Values[column], s.layers[column], s.value(column, 0)
			for i, o := range s.observations[1:] {
				y[i] = scale.Apply(values[o]) - base
			}
		case column == layers:
			for i, t := range s.toReference[1:] {
				y[i] = t + s.toReference[0]
			}
			for d, drift := range s.drift {
				y[s.Positive+d] = -drift[0]
			}
		default:
			y[s.Positive+column-layers-1] = 1
		}
		s.weights[column] = y
	}
	s.Solve(s.weights)
	s.growth = 0
	for _, w := range s.weights[:layers] {
		s.growth = max(s.growth, math.Sqrt(floats.Dot(w[:s.Positive], w[:s.Positive])))
	}
	s.growth *= 2 * floats.Max(s.toReference)
}

// weightOf is a column's coefficient of the target's semivariance to observation i, or for the reference of t(0).
func (s *system) weightOf(column, i int) float64 {
	if i > 0 {
		return -s.weights[column][i-1]
	}
	return s.weightOfReference(column)
}

func (s *system) weightOfReference(column int) float64 {
	sum := floats.Sum(s.weights[column][:s.Positive])
	if column == len(s.layers) {
		return sum - 1
	}
	return sum
}
