package panel

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// goWorkspace is the Go engine.
type goWorkspace struct {
	ctx     context.Context
	failure error
}

func (g *goWorkspace) nested() workspace { return g }
func (g *goWorkspace) release()          {}
func (g *goWorkspace) err() error        { return g.failure }

func (g *goWorkspace) chunks(n, size int, work func(from, to int)) {
	if g.failure == nil {
		g.failure = parallel.Chunks(g.ctx, n, size, work)
	}
}

func (g *goWorkspace) left(m *mat.Dense) operand {
	rows, columns := m.Dims()
	return operand{rows: rows, columns: columns, matrix: m}
}

func (g *goWorkspace) right(m *mat.Dense) operand { return g.left(m) }

func (g *goWorkspace) semivariances(c *covariance, stations []variogram.Lag, targets *stdom.Targets, block bool) operand {
	m := mat.NewDense(len(stations)+1, targets.Len(), nil)
	g.chunks(targets.Len(), 64, func(from, to int) {
		column := make([]float64, len(stations)+1)
		column[len(stations)] = 1
		for target := from; target < to; target++ {
			x, y, z := targets.At(target)
			if block {
				sides := variogram.BlockOf(targets, target)
				c.space.MeanTerms(column[:len(stations)], &sides, &variogram.Lag{x, y, z}, stations)
			} else {
				c.space.Terms(column, &variogram.Lag{x, y, z}, stations)
			}
			m.SetCol(target, column)
		}
	})
	return g.right(m)
}

func (g *goWorkspace) product(left, right operand) operand {
	result := mat.NewDense(left.rows, right.columns, nil)
	g.productInto(result, left, right)
	return g.right(result)
}

func (g *goWorkspace) productInto(result *mat.Dense, left, right operand) {
	g.chunks(left.rows, 64, func(from, to int) {
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, rowsOf(left.matrix, from, to).RawMatrix(), right.matrix.RawMatrix(),
			0, rowsOf(result, from, to).RawMatrix())
	})
}

func (g *goWorkspace) square(right operand) { floats.Mul(entries(right.matrix), entries(right.matrix)) }

func (g *goWorkspace) gapsInto(result *mat.Dense, roots []*gapRoot, bands int, weights operand) {
	const run = 128 // targets, whose weights stay in the cache
	result.Zero()
	g.chunks(weights.columns, run, func(from, to int) {
		width, stations := to-from, weights.rows/bands
		mixed, sum := make([]float64, stations*width), make([]float64, width)
		for time, root := range roots {
			total := result.RawRowView(time)[from:to]
			for i, station := range root.members {
				own := mixed[i*width:][:width]
				clear(own)
				for band, share := range root.shares[i*bands:][:bands] {
					floats.AddScaled(own, share, weights.matrix.RawRowView(band*stations + int(station))[from:to])
				}
				clear(sum)
				for k, entry := range root.row(i) {
					floats.AddScaled(sum, entry, mixed[k*width:][:width])
				}
				floats.Mul(sum, sum)
				floats.Add(total, sum)
			}
		}
	})
}
