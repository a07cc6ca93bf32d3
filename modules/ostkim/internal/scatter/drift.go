package scatter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

func scale(values []float64, s krige.Scaling) {
	for i, v := range values {
		values[i] = s.Apply(v)
	}
}

// regression is the drift. Universal kriging is ordinary kriging of the values, plus their generalised least-squares
// slope on the drift times the shortfall: the amount by which ordinary kriging misses the target's own drift.
type regression struct {
	steps      []orthogonalisation // by variable
	covariance mat.SymDense        // of the slopes
	slopes     *mat.Dense          // by variable and layer
}

// orthogonalisation makes a variable orthogonal to the constant and to those before it, so that the slopes are small.
type orthogonalisation struct {
	before, after krige.Scaling
	shares        []float64 // of the earlier variables
}

// newRegression also returns the orthogonal variables at the observations.
func (p *problem) newRegression() (r *regression, columns [][]float64, err error) {
	r = &regression{}
	for d, before := range iterative.ScalingsOf(p.set.Drift, nil) {
		column := indices.Pick(p.set.Drift[d], p.tree.Order)
		step := orthogonalisation{before: before}
		scale(column, step.before)
		for _, earlier := range columns {
			share := floats.Dot(column, earlier) / floats.Dot(earlier, earlier)
			floats.AddScaled(column, -share, earlier)
			step.shares = append(step.shares, share)
		}
		step.after.Unit = slices.Max(column) - slices.Min(column)
		if !(step.after.Unit > 1e-7) {
			return nil, nil, iterative.ErrDrift
		}
		scale(column, step.after)
		r.steps, columns = append(r.steps, step), append(columns, column)
	}
	return r, columns, nil
}

// orthogonal returns the orthogonal variables at targets.
func (r *regression) orthogonal(drift [][]float64) (columns [][]float64) {
	for i, step := range r.steps {
		column := slices.Clone(drift[i])
		scale(column, step.before)
		for k, share := range step.shares {
			floats.AddScaled(column, -share, columns[k])
		}
		scale(column, step.after)
		columns = append(columns, column)
	}
	return columns
}

// fit finds the slopes.
func (r *regression) fit(layers, drift []*column) error {
	if len(drift) == 0 {
		return nil
	}
	// The second product cancels the first one's error from stopping the iteration.
	product := func(a, b *column) float64 { return floats.Dot(a.values, b.weights) + floats.Dot(a.weights, b.Residual) }
	normal, right := mat.NewSymDense(len(drift), nil), mat.NewDense(len(drift), len(layers), nil)
	for i, a := range drift {
		for j, b := range drift[:i+1] {
			normal.SetSym(i, j, product(a, b))
		}
		for j, b := range layers {
			right.Set(i, j, product(a, b))
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(normal) || cholesky.InverseTo(&r.covariance) != nil {
		return iterative.ErrDrift
	}
	r.slopes = &mat.Dense{}
	r.slopes.Mul(&r.covariance, right)
	return nil
}

// leverage is the most by which a layer's error can exceed that of each column.
func (r *regression) leverage() float64 {
	if r.slopes == nil {
		return 1
	}
	return 1 + mat.Norm(r.slopes, 1)
}

// adjust turns ordinary kriging of the layers into universal kriging, given each variable's shortfall.
func (r *regression) adjust(layers, shortfalls [][]float64) {
	for i, shortfall := range shortfalls {
		for j, layer := range layers {
			floats.AddScaled(layer, r.slopes.At(i, j), shortfall)
		}
	}
}

// quadratic is a' covariance b at one target.
func (r *regression) quadratic(a, b [][]float64, target int) (sum float64) {
	for i := range a {
		for j := range b {
			sum += a[i][target] * r.covariance.At(i, j) * b[j][target]
		}
	}
	return sum
}

func largest(values []float64) float64 { return floats.Norm(values, math.Inf(1)) }
