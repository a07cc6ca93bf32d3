package vecchia

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/cholesky"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// system is the covariance of the increments from a reference to some members, as in the kriging of modules/ostkim.
// In its Cholesky factor each row regresses a member on those before it, and the pivot is the error's deviation.
// The known mean counts as a member, whose semivariance to any point is half that point's variance.
type system struct {
	*Field
	cholesky.Factor

	members []int32 // the reference first; row i is member i+1

	// By member.
	places                         []variogram.Lag
	halfNoise, toReference, gammas []float64
}

// theMean is the member that stands for the known mean.
const theMean = -1

// fill sets the matrix of the members.
func (s *system) fill() {
	n := len(s.members)
	s.places, s.halfNoise = indices.Resized(s.places, n), indices.Resized(s.halfNoise, n)
	s.toReference, s.gammas = indices.Resized(s.toReference, n), indices.Resized(s.gammas, n)
	for i, member := range s.members {
		s.places[i], s.halfNoise[i] = s.Places[max(member, 0)], 0
		if s.Noise != nil && member != theMean {
			s.halfNoise[i] = s.Noise[member] / 2
		}
	}
	s.Positive = n - 1
	s.Allocate(n - 1)
	mean := slices.Index(s.members, theMean)
	for i := 1; i < n; i++ {
		gammas, row := s.gammas[:i], s.Rows[i-1]
		if i == mean {
			clear(gammas)
			floats.AddConst(s.Variogram.Sill()/2, gammas)
		} else {
			s.Variogram.Row(gammas, &s.places[i], s.places[:i])
		}
		if 0 <= mean && mean < i {
			gammas[mean] = s.Variogram.Sill() / 2
		}
		s.toReference[i] = gammas[0] + (s.halfNoise[i] + s.halfNoise[0])
		for j := 1; j < i; j++ {
			row[j-1] = s.toReference[i] + s.toReference[j] - (gammas[j] + (s.halfNoise[i] + s.halfNoise[j]))
		}
		row[i-1] = 2 * s.toReference[i]
	}
}

// solve fills a row of the factor. A neighbour that the nearer ones fix to within rounding gets no weight.
func (s *system) solve(f *Factor, row int) {
	neighbours, weights := f.Row(row), f.Weights[row*f.Width:][:f.Width]
	clear(weights)
	s.members = append(s.members[:0], neighbours...)
	if s.KnownMean {
		s.members = append(s.members, theMean)
	}
	given := len(s.members)
	if given == 0 {
		f.Variance[row] = math.Inf(1)
		return
	}
	s.members = append(s.members, int32(f.First+row))
	s.fill()
	s.DecomposeSemidefinite()
	last := s.Rows[given-1]
	others, deviation := last[:given-1], last[given-1]
	s.Backward(others)
	f.Variance[row] = deviation * deviation
	if len(neighbours) > 0 {
		weights[0] = 1 - floats.Sum(others)
		copy(weights[1:len(neighbours)], others)
	}
}

// ErrSingular says that the exact covariance cannot be factorised.
var ErrSingular = errors.New("the model is too smooth for an exact simulation, or some targets coincide")

// Exact conditions every point on all those before it, through one factorisation on the host.
func Exact(ctx context.Context, field *Field) (*Factor, error) {
	n, s := len(field.Places), &system{Field: field}
	if field.KnownMean {
		s.members = []int32{theMean}
	}
	means, points := len(s.members), indices.Below(n)
	s.members = append(s.members, points...)
	s.fill()
	if pivot, err := s.Decompose(ctx); err != nil || pivot <= cholesky.MinPivot {
		return nil, cmp.Or(err, ErrSingular)
	}
	f := &Factor{
		Graph:   &Graph{Width: n, Neighbours: slices.Repeat([]int32{-1}, n*n)},
		Weights: make([]float64, n*n), Variance: slices.Repeat([]float64{math.Inf(1)}, n),
	}
	// Each row of the factor's inverse holds a regression. LAPACK inverts in blocks, which keeps the rows in the cache.
	first := 1 - means // the point of row 0
	inverse := blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n - first, Stride: n, Data: f.Weights[first*(n+1):]}
	for i, row := range s.Rows {
		copy(inverse.Data[i*n:], row)
	}
	lapack64.Trtri(inverse) // no pivot is 0
	for i, row := range s.Rows {
		point, deviation := first+i, row[i]
		weights := f.Weights[point*n:][:point+1]
		floats.Scale(-deviation, weights)
		weights[point], f.Variance[point] = 0, deviation*deviation
		if !field.KnownMean {
			weights[0] = 1 - floats.Sum(weights)
		}
		copy(f.Neighbours[point*n:], points[:point])
	}
	return f, nil
}
