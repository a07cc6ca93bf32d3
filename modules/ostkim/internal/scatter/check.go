package scatter

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
)

// checkExactly sums over all observations in double precision, at a sample that is spread evenly through the tree.
func (p *problem) checkExactly(ctx context.Context, d *dual, columns []*column) error {
	const fewest, most, pairs, run = 100, 500, 2e7, 1024
	n := len(p.places)
	count := min(n, max(fewest, min(most, pairs/n)))
	residuals := indices.Matrix(len(columns), count)
	err := parallel.Chunks(ctx, count, 10, func(first, end int) {
		var row [run]float64
		pointOf := func(i int) int { return i * (n - 1) / (count - 1) }
		for from := 0; from < n; from += run {
			to := min(from+run, n)
			for i := first; i < end; i++ {
				p.variogram.Row(row[:to-from], &p.places[pointOf(i)], p.places[from:to])
				floats.AddConst(-p.sill(), row[:to-from])
				for k, c := range columns {
					residuals[k][i] += floats.Dot(row[:to-from], c.weights[from:to])
				}
			}
		}
		for i := first; i < end; i++ {
			point := pointOf(i)
			for k, c := range columns {
				residuals[k][i] += c.values[point] - c.constant - p.noise[point]*c.weights[point]
			}
		}
	})
	layers, rest := residuals[:len(d.scalings)], residuals[len(d.scalings):]
	drift, multiplier := rest[:len(p.set.Drift)], rest[len(p.set.Drift):]
	if d.regression.slopes != nil {
		for _, residual := range drift {
			floats.Scale(-1, residual)
		}
		d.regression.adjust(layers, drift)
	}
	d.check.Checked, d.check.Residual = count, 0
	for _, residual := range slices.Concat(slices.Concat(layers, multiplier)...) {
		d.check.Residual = max(d.check.Residual, math.Abs(residual))
	}
	return err
}
