package panel

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// A smooth model with many gaps can take a thousand iterations. Where the unknowns are few, the factor of their
// whole system takes over as the preconditioner, once the iterations have cost as much as it does.
const (
	maxWholeUnknowns = 4000
	// Below this many iterations of a column, the factor's own solves cost more than they save.
	minWholeIterations = 40
)

func (f *filler) iterationSeconds() float64 {
	w, unknowns := f.window, float64(len(f.entry))
	preconditioner := unknowns * unknowns
	if f.whole == nil {
		preconditioner = float64(f.blockEntries)
	}
	return iterationSeconds(len(w.stations), len(w.times), w.q.noise > 0, preconditioner)
}

func (f *filler) wholeIsCheaper() bool {
	n := len(f.entry)
	return !f.triedWhole && n <= maxWholeUnknowns && 16*n*n <= f.window.options.Memory/2 &&
		f.check.Iterations >= minWholeIterations && f.seconds >= float64(n)*float64(n)*float64(n)/6/hostRate
}

// factoriseIfCheaper reports whether the preconditioner has changed.
func (f *filler) factoriseIfCheaper() bool {
	if !f.wholeIsCheaper() {
		return false
	}
	f.triedWhole = true
	w, n := f.window, len(f.entry)
	b := w.bands
	if b == nil {
		b = newBands(w.q, w.covariance.spaceSill)
	}
	system, stations := mat.NewSymDense(n, nil), len(w.stations)
	for i, entry := range f.entry {
		row := system.RawSymmetric().Data[i*n:][:n]
		row[i] = f.noisePrecision[i]
		for band := range b.inSpace {
			inSpace, inTime := b.inSpace[band].RawRowView(int(entry)%stations), b.inTime[band].RawRowView(int(f.step[i]))
			for j := i; j < n; j++ {
				row[j] += inSpace[int(f.entry[j])%stations] * inTime[f.step[j]]
			}
		}
	}
	if whole := new(mat.Cholesky); whole.Factorize(system) {
		f.whole = whole
	}
	return f.whole != nil
}

// solveWith heeds no condition number, as gonum's own solve would: a preconditioner need not be accurate.
func solveWith(factor *mat.Cholesky, result, side []float64) {
	copy(result, side)
	root, vector := factor.RawU().(*mat.TriDense).RawTriangular(), blas64.Vector{N: len(result), Inc: 1, Data: result}
	blas64.Trsv(blas.Trans, root, vector)
	blas64.Trsv(blas.NoTrans, root, vector)
}
