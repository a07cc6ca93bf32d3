package panel

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/cholesky"
)

// axis is the factorised covariance C of a table's stations, or of its times.
// Its modes M, one a row, make M C M' diagonal.
type axis struct {
	modes *mat.Dense

	// For exact data M C M' is the identity, by a Cholesky factorisation, which is many times quicker.
	inverse *mat.Dense
	// For noisy data M is orthogonal, and so leaves the noise as it is.
	eigenvalues []float64 // ascending
}

func (a *axis) Bytes() int { return bytesOf(a.modes, a.inverse) }

func newAxis(ctx context.Context, size int, noisy bool, covariance func(i, j int) float64) (*axis, error) {
	upper := mat.NewDense(size, size, nil)
	err := parallel.Chunks(ctx, size, 32, func(from, to int) {
		for i := from; i < to; i++ {
			row := upper.RawRowView(i)
			for j := i; j < size; j++ {
				row[j] = covariance(i, j)
			}
		}
	})
	switch {
	case err != nil:
		return nil, err
	case noisy:
		return eigenAxis(upper)
	}
	return choleskyAxis(upper)
}

func choleskyAxis(upper *mat.Dense) (*axis, error) {
	size, _ := upper.Dims()
	if !invertRoot(upper) {
		return nil, ErrSingular
	}
	for i := range size {
		if root := upper.At(i, i); root*root*cholesky.MinPivot > 1 {
			return nil, ErrSingular
		}
	}
	a := &axis{modes: mat.DenseCopyOf(upper.T()), inverse: upper}
	timesTranspose(upper)
	return a, nil
}

func eigenAxis(upper *mat.Dense) (*axis, error) {
	size, _ := upper.Dims()
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(size, entries(upper)), true) {
		return nil, ErrSingular
	}
	eigen.VectorsTo(upper)
	a := &axis{modes: mat.DenseCopyOf(upper.T()), eigenvalues: eigen.Values(nil)}
	for i, value := range a.eigenvalues {
		a.eigenvalues[i] = max(value, 0) // rounding
	}
	return a, nil
}
