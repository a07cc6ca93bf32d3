package panel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// bands write Q as a short sum of Kronecker products, for the variance that gaps add. Without noise one is exact.
// With noise a band is a run of the modes of time that damp those of space in about the same way.
type bands struct {
	inSpace, inTime []*mat.Dense

	// Left operands for a workspace's semivariances.
	toModes   *mat.Dense // gives the covariances in the modes of space
	toWeights *mat.Dense // gives them times each inSpace
}

// bandRatio is how much the damping may differ within a band, beyond a common factor.
const bandRatio = 3

func newBands(q *precision, spaceSill float64) *bands {
	b := &bands{}
	if q.noise == 0 {
		b.inSpace, b.inTime = []*mat.Dense{q.space.inverse}, []*mat.Dense{q.time.inverse}
	} else {
		steps, stations := q.damping.Dims()
		contrast := func(mode int) float64 { return q.damping.At(mode, 0) / q.damping.At(mode, stations-1) }
		for from, to := 0, 0; from < steps; from = to {
			for to < steps && contrast(to) <= bandRatio*contrast(from) {
				to++
			}
			b.add(q, from, to)
		}
	}
	b.toModes = onSemivariances(spaceSill, q.space.modes)
	b.toWeights = onSemivariances(spaceSill, b.inSpace...)
	return b
}

// add appends the band of the modes [from, to), with their geometric mean as its damping.
func (b *bands) add(q *precision, from, to int) {
	typical := make([]float64, len(q.space.eigenvalues))
	for mode := from; mode < to; mode++ {
		for k, v := range q.damping.RawRowView(mode) {
			typical[k] += math.Log(v) / float64(to-from)
		}
	}
	for k, v := range typical {
		typical[k] = math.Exp(v)
	}
	scales := make([]float64, to-from)
	for i := range scales {
		scales[i] = floats.Sum(q.damping.RawRowView(from+i)) / floats.Sum(typical)
	}
	b.inSpace = append(b.inSpace, fromModes(q.space.modes, typical))
	b.inTime = append(b.inTime, fromModes(rowsOf(q.time.modes, from, to), scales))
}

func (b *bands) bytes() int {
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
