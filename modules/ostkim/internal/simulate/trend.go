package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/cholesky"
	"github.com/krigo/krigo/internal/numeric/vecchia"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
)

// trend is the part of the mean that the data leaves uncertain: a constant and the drift, each a term.
type trend struct {
	terms  int
	values []float64    // by point, then by term
	root   mat.TriDense // turns independent normal numbers into errors of the terms' coefficients
}

func (t *trend) at(point int) []float64 { return t.values[point*t.terms:][:t.terms] }

// newTrend takes the precision of the coefficients, F'K⁻¹F, from the data's own rows of the factor.
func newTrend(f *Field, factor *vecchia.Factor, dataPath, targetPath []int32) (*trend, error) {
	columns := termColumns(f, dataPath, targetPath)
	t := &trend{terms: len(columns)}
	if t.terms == 0 {
		return t, nil
	}
	for point := range columns[0] {
		for _, column := range columns {
			t.values = append(t.values, column[point])
		}
	}
	precision, innovation := mat.NewSymDense(t.terms, nil), make([]float64, t.terms)
	for row := range dataPath {
		copy(innovation, t.at(row))
		for j, neighbour := range factor.Row(row) {
			floats.AddScaled(innovation, -factor.Weights[row*factor.Width+j], t.at(int(neighbour)))
		}
		// An observation that its neighbours fix to within rounding would add only that rounding, magnified.
		if variance := factor.Variance[row]; variance > cholesky.MinPivot {
			precision.SymRankOne(precision, 1/(f.Variogram.Unit*variance), mat.NewVecDense(t.terms, innovation))
		}
	}
	var factorised mat.Cholesky
	if !factorised.Factorize(precision) || t.root.InverseTri(factorised.RawU()) != nil {
		return nil, iterative.ErrDrift
	}
	return t, nil
}

// termColumns lists each term at every point. Drift is standardised, which changes no realisation's distribution.
func termColumns(f *Field, dataPath, targetPath []int32) (columns [][]float64) {
	if f.KnownMean {
		return nil
	}
	// Without a sill the weights sum to 1, and so carry the constant's uncertainty themselves.
	if f.Variogram.Bounded() {
		columns = append(columns, slices.Repeat([]float64{1}, len(dataPath)+len(targetPath)))
	}
	for d, observed := range f.Data.Drift {
		column := slices.Concat(indices.Pick(observed, dataPath), indices.Pick(f.Targets.Drift[d], targetPath))
		mean, deviation := stat.MeanStdDev(observed, nil)
		floats.AddConst(-mean, column)
		floats.Scale(1/deviation, column)
		columns = append(columns, column)
	}
	return columns
}

// draw returns the errors of the coefficients, by term and realisation.
func (t *trend) draw(stream Stream, first, count int) [][]float64 {
	coefficients := make([][]float64, t.terms)
	for term := range coefficients {
		coefficients[term] = make([]float64, count)
	}
	for term := range t.terms {
		number := math.MaxUint32 - uint32(term) // no target has it
		for r := range count {
			normal := stream.normal(number, first+r)
			for other := range term + 1 {
				coefficients[other][r] += t.root.At(other, term) * normal
			}
		}
	}
	return coefficients
}
