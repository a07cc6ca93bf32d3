package panel

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/modules/stdom"
)

// workspace does the heavy steps, and owns their operands. After its first failure it does nothing, so one look at
// err covers a series of calls. All matrices are contiguous.
type workspace interface {
	left(m *mat.Dense) operand
	right(m *mat.Dense) operand
	// semivariances is a right operand with a column for each target: a row for each station, then a row of ones.
	semivariances(c *covariance, stations []variogram.Lag, targets *stdom.Targets, block bool) operand

	product(left, right operand) operand // a right operand
	productInto(result *mat.Dense, left, right operand)
	square(right operand)
	// gapsInto writes a row for each root. The weights have a row for each band and station.
	gapsInto(result *mat.Dense, roots []*gapRoot, bands int, weights operand)

	nested() workspace // shares the failure, for operands that should be released sooner
	release()
	err() error
}

// operand is a matrix where its workspace needs it.
type operand struct {
	rows, columns int
	matrix        *mat.Dense
	buffer        *host.Buffer
}

func newWorkspace(ctx context.Context, session *host.Session) (workspace, error) {
	if session == nil {
		return &goWorkspace{ctx: ctx}, nil
	}
	return newDeviceWorkspace(ctx, session)
}

func isSingle(session *host.Session) bool { return session != nil && session.Precision == host.Single }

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

func entries(m *mat.Dense) []float64 {
	raw := m.RawMatrix()
	return raw.Data[:raw.Rows*raw.Cols]
}

func rowsOf(m *mat.Dense, from, to int) *mat.Dense {
	_, columns := m.Dims()
	return mat.NewDense(to-from, columns, entries(m)[from*columns:to*columns])
}

// bytesOf passes over nil.
func bytesOf(matrices ...*mat.Dense) (bytes int) {
	for _, m := range matrices {
		if m != nil {
			bytes += 8 * len(entries(m))
		}
	}
	return bytes
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
