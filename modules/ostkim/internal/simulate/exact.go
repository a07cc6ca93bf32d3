package simulate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// ErrSingular says that the exact covariance cannot be factorised.
var ErrSingular = errors.New("the model is too smooth for an exact simulation, or some targets coincide")

// minRelativePivot is the share of a variance below which what remains of it is rounding.
const minRelativePivot = 1e-11

// exactFactor conditions every point on all those before it, through one Cholesky factorisation. It works on
// increments from the known mean, or else from the first point.
func exactFactor(field *vecchia.Field) (*vecchia.Factor, error) {
	n, first := len(field.Places), 1
	if field.KnownMean {
		first = 0
	}
	covariance := incrementCovariance(field, first)
	var cholesky mat.Cholesky
	var inverse mat.TriDense
	if !cholesky.Factorize(covariance) || inverse.InverseTri(cholesky.RawU()) != nil {
		return nil, ErrSingular
	}
	f := &vecchia.Factor{
		Graph:   &vecchia.Graph{Width: n, Neighbours: slices.Repeat([]int32{-1}, n*n)},
		Weights: make([]float64, n*n), Variance: make([]float64, n),
	}
	f.Variance[0] = math.Inf(1)
	for point := first; point < n; point++ {
		i, weights := point-first, f.Weights[point*n:][:point]
		deviation := 1 / inverse.At(i, i)
		f.Variance[point] = deviation * deviation
		if f.Variance[point] < minRelativePivot*covariance.At(i, i) {
			return nil, ErrSingular
		}
		for j := range i {
			weights[first+j] = -inverse.At(j, i) * deviation
		}
		if !field.KnownMean {
			weights[0] = 1 - floats.Sum(weights)
		}
		copy(f.Neighbours[point*n:], indices.Below(point))
	}
	return f, nil
}

// incrementCovariance is that of the points from first on.
func incrementCovariance(field *vecchia.Field, first int) *mat.SymDense {
	places, noise := field.Places[first:], field.Noise
	if noise == nil {
		noise = make([]float64, len(field.Places))
	}
	toReference, shared := make([]float64, len(places)), 0.0
	if field.KnownMean {
		floats.AddConst(field.Variogram.Sill()/2, toReference)
	} else {
		field.Variogram.Row(toReference, &field.Places[0], places)
		shared = noise[0]
	}
	covariance, row := mat.NewSymDense(len(places), nil), make([]float64, len(places))
	for i := range places {
		field.Variogram.Row(row[:i+1], &places[i], places[:i+1])
		row[i] = -noise[first+i]
		for j, gamma := range row[:i+1] {
			covariance.SetSym(i, j, toReference[i]+toReference[j]+shared-gamma)
		}
	}
	return covariance
}
