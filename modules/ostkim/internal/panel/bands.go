package panel

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// bands write Q as a short sum of Kronecker products, for the variance that gaps add. Without noise one is exact.
// With noise it takes about a dozen.
type bands struct {
	inSpace, inTime []*mat.Dense

	// Left operands for a workspace's semivariances.
	toModes   *mat.Dense // gives the covariances in the modes of space
	toWeights *mat.Dense // gives them times each inSpace
}

func newBands(q *precision, spaceSill float64) *bands {
	b := &bands{}
	if q.noise == 0 {
		b.inSpace, b.inTime = []*mat.Dense{q.space.inverse}, []*mat.Dense{q.time.inverse}
	} else {
		for byTime, bySpace := range crossTerms(q.damping) {
			b.inSpace = append(b.inSpace, fromModes(q.space.modes, bySpace))
			b.inTime = append(b.inTime, fromModes(q.time.modes, byTime))
		}
	}
	b.toModes = onSemivariances(spaceSill, q.space.modes)
	b.toWeights = onSemivariances(spaceSill, b.inSpace...)
	return b
}

// crossTerms yields columns and rows whose products sum to the damping, within bandTolerance of each entry. This is
// Gaussian elimination with complete pivoting, which ends soon, since the damping is a scaled Cauchy matrix.
func crossTerms(damping *mat.Dense) iter.Seq2[[]float64, []float64] {
	const bandTolerance = 0.005
	steps, stations := damping.Dims()
	// Pivots are compared as if the last row and the last column, those of the smoothest modes, had been levelled.
	byLastRow := damping.RawRowView(steps - 1)
	return func(yield func(column, row []float64) bool) {
		rest := mat.DenseCopyOf(damping)
		for range min(steps, stations) {
			var worst, largest float64
			var pivotRow, pivotColumn int
			for i := range steps {
				exact := damping.RawRowView(i)
				for j, v := range rest.RawRowView(i) {
					worst = max(worst, math.Abs(v)/exact[j])
					if size := v * v / (exact[stations-1] * byLastRow[j]); size > largest {
						largest, pivotRow, pivotColumn = size, i, j
					}
				}
			}
			if worst <= bandTolerance {
				return
			}
			column, row := mat.Col(nil, pivotColumn, rest), mat.Row(nil, pivotRow, rest)
			floats.Scale(1/row[pivotColumn], column)
			rest.RankOne(rest, -1, mat.NewVecDense(steps, column), mat.NewVecDense(stations, row))
			if !yield(column, row) {
				return
			}
		}
	}
}

func (b *bands) Bytes() int {
	return bytesOf(b.inSpace...) + bytesOf(b.inTime...) + bytesOf(b.toModes, b.toWeights)
}

// onSemivariances stacks equally large matrices that act on covariances, so that they act on a workspace's semivariances.
func onSemivariances(sill float64, matrices ...*mat.Dense) *mat.Dense {
	rows, stations := matrices[0].Dims()
	result := mat.NewDense(rows*len(matrices), stations+1, nil)
	for i, m := range matrices {
		for row := range rows {
			from, to := m.RawRowView(row), result.RawRowView(i*rows+row)
			floats.ScaleTo(to[:stations], -1, from)
			to[stations] = sill * floats.Sum(from)
		}
	}
	return result
}
