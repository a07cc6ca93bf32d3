package cholesky

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/dev/need"
)

func load(a mat.Symmetric, positive int) *Factor {
	f := &Factor{Positive: positive}
	f.Allocate(a.SymmetricDim())
	for i, row := range f.Rows {
		copy(row, mat.Row(nil, i, a))
	}
	return f
}

// The sizes lie on both sides of the blocks of four rows and of a stage.
func TestSolveInvertsABorderedMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{1, 0}, {3, 1}, {4, 0}, {5, 2}, {127, 0}, {128, 3}, {133, 1}} {
		positive, n := size[0], size[0]+size[1]
		a, want := mat.NewSymDense(n, nil), make([]float64, n)
		for i := range n {
			want[i] = r.NormFloat64()
			for j := range min(i, positive) {
				a.SetSym(i, j, r.Float64())
			}
			if i < positive {
				a.SetSym(i, i, float64(n))
			}
		}
		var side mat.VecDense
		side.MulVec(a, mat.NewVecDense(n, want))
		f := load(a, positive)
		pivot, err := f.Decompose(t.Context())
		need.NoError(t, err)
		got := make([][]float64, 5)
		for i := range got {
			got[i] = slices.Clone(side.RawVector().Data)
		}
		f.Solve(got)
		if !(pivot > MinPivot) || !floats.EqualApprox(got[0], want, 1e-10) || !floats.EqualApprox(got[4], want, 1e-10) {
			t.Errorf("size %v: pivot %v, and %v for %v", size, pivot, got, want)
		}
	}
}

func TestARepeatedRowIsSingularOrRedundant(t *testing.T) {
	a := mat.NewSymDense(3, []float64{2, 2, 1, 2, 2, 1, 1, 1, 3})
	if pivot, err := load(a, 3).Decompose(t.Context()); err != nil || !(pivot <= MinPivot) {
		t.Errorf("pivot %v, error %v", pivot, err)
	}
	f, x := load(a, 3), []float64{4, 4, 7}
	f.DecomposeSemidefinite()
	f.Solve([][]float64{x})
	if !floats.EqualApprox(x, []float64{1, 0, 2}, 1e-12) {
		t.Errorf("the solution is %v", x)
	}
}
