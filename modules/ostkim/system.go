package ostkim

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/parallel"
)

// system is one neighbourhood's, on the host. Observation 0 is the reference, and row i is observation i+1.
type system struct {
	*Kriger
	observations []int32
	places       []lag
	toReference  []float64   // by observation
	drift        [][]float64 // scaled, by variable and observation
	factor
	weights [][]float64 // by column
	health
}

func (k *Kriger) newSystem(observations []int32) *system {
	n := len(observations)
	s := &system{Kriger: k, observations: observations, places: make([]lag, n), toReference: make([]float64, n)}
	s.positive = n - 1
	for i, o := range observations {
		p := &s.places[i]
		p[0], p[1], p[2] = k.set.Sites.At(int(k.set.Station[o]))
		p[3] = k.set.Times[k.set.Step[o]]
		s.toReference[i] = s.between(i, 0)
	}
	for d, scale := range k.drift {
		s.drift = append(s.drift, make([]float64, n))
		for i, o := range observations {
			s.drift[d][i] = scale.apply(k.set.Drift[d][o])
		}
	}
	return s
}

func (s *system) size() int { return s.positive + len(s.drift) }

func (s *system) between(i, j int) float64 {
	a, b := &s.places[i], &s.places[j]
	return s.variogram.At(&lag{a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]})
}

// solveOnHost factorises and weighs.
func (s *system) solveOnHost(ctx context.Context) error {
	s.rows = make([][]float64, s.size())
	triangle := make([]float64, s.size()*(s.size()+1)/2)
	for i := range s.rows {
		s.rows[i], triangle = triangle[:i+1], triangle[i+1:]
	}
	err := parallel.Chunks(ctx, s.positive, 256, func(from, to int) {
		for i := from; i < to; i++ {
			for j := range s.rows[i] {
				s.rows[i][j] = s.toReference[i+1] + s.toReference[j+1] - s.between(i+1, j+1)
			}
		}
	})
	for d, drift := range s.drift {
		for j := range s.positive {
			s.rows[s.positive+d][j] = drift[j+1] - drift[0]
		}
	}
	if err == nil {
		err = s.decompose(ctx)
	}
	if err == nil {
		s.weigh()
	}
	return err
}

// value is what a column would predict at one of the observations.
func (s *system) value(column, i int) float64 {
	if column >= len(s.layers) {
		return 0
	}
	return s.layers[column].apply(s.set.Values[column][s.observations[i]])
}

// weigh solves for the dual weights. The column after the layers predicts the semivariance to the reference, less
// the target's own; the others give the multipliers of the drift.
func (s *system) weigh() {
	layers := len(s.layers)
	s.weights = make([][]float64, s.columns())
	for column := range s.weights {
		y := make([]float64, s.size())
		switch {
		case column < layers:
			for i := range s.positive {
				y[i] = s.value(column, i+1) - s.value(column, 0)
			}
		case column == layers:
			copy(y, s.toReference[1:])
			for d, drift := range s.drift {
				y[s.positive+d] = -drift[0]
			}
		default:
			y[s.positive+column-layers-1] = 1
		}
		s.weights[column] = y
	}
	s.solve(s.weights)
	s.share = s.leastShare()
	for _, w := range s.weights[:layers] {
		s.growth = max(s.growth, 2*floats.Max(s.toReference)*floats.Norm(w[:s.positive], 2))
	}
}

// weightOf is a column's coefficient of the target's semivariance to observation i.
func (s *system) weightOf(column, i int) float64 {
	w := s.weights[column]
	switch {
	case i > 0:
		return -w[i-1]
	case column == len(s.layers):
		return floats.Sum(w[:s.positive]) - 1
	}
	return floats.Sum(w[:s.positive])
}
