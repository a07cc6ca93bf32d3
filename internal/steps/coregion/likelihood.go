package coregion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// term is one summand of the covariance: a structure, or a nugget.
type term struct {
	structure *variogram.Structure // nil for a nugget
	sills     []float64            // by pair of variables, row after row
}

// slope is the derivative of a loss by the numbers of a term. Each entry of the matrix counts as a number of its own.
type slope struct {
	sills    []float64
	logRange float64
}

// correlation also returns its derivative by the logarithm of the range.
func (t *term) correlation(a, b *sample) (correlation, byLogRange float64) {
	if a.place == b.place {
		return 1, 0
	}
	s := t.structure
	if s == nil {
		return 0, 0
	}
	const step = 1e-6 // in the logarithm of the distance
	x, y, z := s.Transform.Apply(a.place[0]-b.place[0], a.place[1]-b.place[1], a.place[2]-b.place[2])
	squared := (x*x + y*y + z*z) * s.InverseRange * s.InverseRange
	rise := s.Shape.Rise(squared, s.Table)
	return 1 - rise, (s.Shape.Rise(squared*(1+2*step), s.Table) - rise) / step
}

// likelihood is the blocks of a fit.
type likelihood struct {
	blocks    [][]sample
	variables int
}

// loss is minus the log likelihood, without its constant. It is infinite where a block's covariance is singular.
func (l *likelihood) loss(ctx context.Context, terms []term) (loss float64, slopes []slope, err error) {
	losses, ofBlocks := make([]float64, len(l.blocks)), make([][]slope, len(l.blocks))
	err = parallel.Chunks(ctx, len(l.blocks), 4, func(from, to int) {
		var work workspace
		for b := from; b < to; b++ {
			ofBlocks[b] = l.noSlopes(len(terms))
			losses[b] = work.blockLoss(l.blocks[b], l.variables, terms, ofBlocks[b])
		}
	})
	slopes = l.noSlopes(len(terms))
	for _, own := range ofBlocks {
		for t := range own {
			floats.Add(slopes[t].sills, own[t].sills)
			slopes[t].logRange += own[t].logRange
		}
	}
	return floats.Sum(losses), slopes, err
}

func (l *likelihood) noSlopes(terms int) []slope {
	slopes := make([]slope, terms)
	for t := range slopes {
		slopes[t].sills = make([]float64, l.variables*l.variables)
	}
	return slopes
}

// workspace is memory that serves one block after another.
type workspace struct {
	covariance, weights []float64
	correlations        [][2]float64 // the results of term.correlation, by pair of samples and term
}

// blockLoss adds to the slopes. With w = C⁻¹z, the loss (log |C| + z·w) / 2 has the derivative (C⁻¹ - w w') / 2 by C.
func (w *workspace) blockLoss(block []sample, variables int, terms []term, slopes []slope) float64 {
	n := len(block)
	w.covariance = append(w.covariance[:0], make([]float64, n*n)...)
	w.correlations, w.weights = w.correlations[:0], w.weights[:0]
	for i := range block {
		a := &block[i]
		w.weights = append(w.weights, a.value)
		w.covariance[i*n+i] = a.noise
		for j := i; j < n; j++ {
			for t := range terms {
				correlation, byLogRange := terms[t].correlation(a, &block[j])
				w.correlations = append(w.correlations, [2]float64{correlation, byLogRange})
				w.covariance[i*n+j] += correlation * terms[t].sills[a.variable*variables+block[j].variable]
			}
		}
	}
	root, isDefinite := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: w.covariance, Uplo: blas.Upper})
	if !isDefinite {
		return math.Inf(1)
	}
	weights := blas64.Vector{N: n, Inc: 1, Data: w.weights}
	blas64.Trsv(blas.Trans, root, weights)
	loss := floats.Dot(w.weights, w.weights) / 2
	for i := range n {
		loss += math.Log(root.Data[i*n+i])
	}
	blas64.Trsv(blas.NoTrans, root, weights)
	inverse, _ := lapack64.Potri(root) // fails only for a root with a 0 on its diagonal

	correlations := w.correlations
	for i := range block {
		for j := i; j < n; j++ {
			byEntry := inverse.Data[i*n+j] - w.weights[i]*w.weights[j] // stands for its mirror image too
			if i == j {
				byEntry /= 2
			}
			pair := block[i].variable*variables + block[j].variable
			for t := range terms {
				slopes[t].sills[pair] += byEntry * correlations[t][0]
				slopes[t].logRange += byEntry * correlations[t][1] * terms[t].sills[pair]
			}
			correlations = correlations[len(terms):]
		}
	}
	return loss
}
