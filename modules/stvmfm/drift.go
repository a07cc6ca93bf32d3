package stvmfm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/model"
)

// driftBasis returns orthonormal columns that, with a constant, span the drift.
func driftBasis(drift [][]float64) (basis [][]float64) {
	for _, column := range drift {
		before := floats.Norm(column, 2)
		column = residuals(column, basis)
		// A column that the others span changes no residual.
		if after := floats.Norm(column, 2); after > 1e-12*before {
			floats.Scale(1/after, column)
			basis = append(basis, column)
		}
	}
	return basis
}

// residuals returns what ordinary least squares on a constant and an orthonormal basis leaves of a column.
func residuals(column []float64, basis [][]float64) []float64 {
	left := slices.Clone(column)
	floats.AddConst(-column[0], left) // before the mean, so that a constant column becomes exactly 0
	floats.AddConst(-stat.Mean(left, nil), left)
	for _, unit := range basis {
		floats.AddScaled(left, -floats.Dot(left, unit), unit)
	}
	return left
}

// refitDrift turns the values into the residuals of generalised least squares under a model. Ordinary least squares
// confounds a drift with the field's broad pattern, and what it then leaves of the drift passes for a nugget.
func (s *survey) refitDrift(patterns []pattern, t *trials, m *model.Model) {
	probe, gammas := s.encode([]model.Model{*m}), make([]float64, len(t.lags))
	for i := range gammas {
		gammas[i] = probe.semivariance(0, &t.lags[i])
	}
	terms, layers, n := len(s.drift), len(s.values), float64(s.Len())
	columns := slices.Concat(s.drift, s.values)
	products, errors := mat.NewSymDense(terms+layers, nil), mat.NewVecDense(terms+layers, nil)
	var system incrementSystem
	for i, p := range patterns {
		variance, weights := system.solve(t.list[i].size, t.pairs[t.list[i].firstPair:], gammas)
		if math.IsNaN(variance) {
			return
		}
		for _, members := range p.repeats {
			for c, column := range columns {
				errors.SetVec(c, krigingError(weights, column, members))
			}
			products.SymRankOne(products, p.weight/variance, errors)
		}
	}
	for i := range terms {
		// The worth of one observation keeps a term that the patterns do not show at its ordinary estimate.
		products.SetSym(i, i, products.At(i, i)+1/n)
	}
	var changes mat.Dense
	if changes.Solve(products.SliceSym(0, terms), mat.DenseCopyOf(products).Slice(0, terms, terms, terms+layers)) != nil {
		return
	}
	for layer, values := range s.values {
		for term, unit := range s.drift {
			floats.AddScaled(values, -changes.At(term, layer), unit)
		}
		floats.Scale(math.Sqrt((n-1)/(n-1-float64(terms))), values) // the freedom that the drift used up
	}
}
