package panel

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// precision is Q, the inverse of the covariance of a full table in which every entry has the same noise.
type precision struct {
	space, time *axis
	noise       float64
	// damping holds the eigenvalues of Q, by mode of time and mode of space. It is nil without noise.
	damping *mat.Dense

	// The entries of Q within station i are close to stationScale[i] * inStation; without noise, exactly that.
	inStation    *mat.Dense
	stationScale []float64
}

func newPrecision(space, time *axis, noise float64) *precision {
	stations, _ := space.modes.Dims()
	q := &precision{space: space, time: time, noise: noise, inStation: time.inverse, stationScale: make([]float64, stations)}
	if noise == 0 {
		for i := range stations {
			q.stationScale[i] = space.inverse.At(i, i)
		}
		return q
	}
	steps := len(time.eigenvalues)
	q.damping = mat.NewDense(steps, stations, nil)
	byTime, bySpace := make([]float64, steps), make([]float64, stations)
	for l, inTime := range time.eigenvalues {
		row := q.damping.RawRowView(l)
		for k, inSpace := range space.eigenvalues {
			row[k] = 1 / (inTime*inSpace + noise)
		}
		byTime[l] = floats.Sum(row)
		floats.Add(bySpace, row)
	}
	q.inStation = fromModes(time.modes, byTime)
	floats.Scale(1/floats.Sum(bySpace), bySpace)
	for k, share := range bySpace {
		for i, v := range space.modes.RawRowView(k) {
			q.stationScale[i] += share * v * v
		}
	}
	return q
}

// fromModes is M' diag(values) M.
func fromModes(modes *mat.Dense, values []float64) *mat.Dense {
	scaled := mat.DenseCopyOf(modes)
	for i, value := range values {
		floats.Scale(value, scaled.RawRowView(i))
	}
	var result mat.Dense
	result.Mul(modes.T(), scaled)
	return &result
}

// multiplier applies Q to tables, in one workspace.
type multiplier struct {
	workspace
	damping                   *mat.Dense
	toTimeModes, toSpaceModes operand    // with noise
	inTime, inSpace           operand    // the inverses, or with noise the way back from the modes
	inModes                   *mat.Dense // scratch
}

func (q *precision) multiplier(w workspace) *multiplier {
	if q.noise == 0 {
		return &multiplier{workspace: w, inTime: w.left(q.time.inverse), inSpace: w.right(q.space.inverse)}
	}
	return &multiplier{
		workspace: w, damping: q.damping, inModes: mat.DenseCopyOf(q.damping),
		toTimeModes: w.left(q.time.modes), toSpaceModes: w.right(mat.DenseCopyOf(q.space.modes.T())),
		inTime: w.left(mat.DenseCopyOf(q.time.modes.T())), inSpace: w.right(q.space.modes),
	}
}

// damped is the left operand that inTime and inSpace turn into Q times the table.
func (m *multiplier) damped(w workspace, table *mat.Dense) operand {
	if m.damping == nil {
		return w.left(table)
	}
	w.productInto(m.inModes, m.toTimeModes, w.product(w.left(table), m.toSpaceModes))
	floats.Mul(entries(m.inModes), entries(m.damping))
	return w.left(m.inModes)
}

// weigh writes the dual weights of a table: Q times it.
func (m *multiplier) weigh(weights, table *mat.Dense) error {
	w := m.nested()
	defer w.release()
	w.productInto(weights, m.inTime, w.product(m.damped(w, table), m.inSpace))
	return w.err()
}

// coefficients are the dual weights short of their product in time, which window.timeWeights takes over.
// A map thus suffers from the conditioning of either factor, but not from that of their product.
func (m *multiplier) coefficients(table *mat.Dense) (*mat.Dense, error) {
	w := m.nested()
	defer w.release()
	steps, stations := table.Dims()
	result := mat.NewDense(steps, stations, nil)
	w.productInto(result, m.damped(w, table), m.inSpace)
	return result, w.err()
}
