package scatter

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// load is columns of weights on a cloud of sources.
type load struct {
	weights [][]float64 // by slot
	running [][]float64 // the sums of the weights of the points before each
}

func (c *cloud) newLoad(columns int) *load {
	return &load{weights: indices.Matrix(columns, len(c.places)), running: indices.Matrix(columns, len(c.tree.Positions)+1)}
}

// set takes one weight a point in each column, and gives the proxies theirs. It may take fewer columns than before.
func (l *load) set(ctx context.Context, c *cloud, columns [][]float64) error {
	l.weights, l.running = l.weights[:len(columns)], l.running[:len(columns)]
	for i, column := range columns {
		copy(l.weights[i], column)
		clear(l.weights[i][len(column):])
		floats.CumSum(l.running[i][1:], column)
	}
	return c.Pass(ctx, chebyshev.Upward, l.weights)
}

// finish turns the sums over the spans, by slot, into whole sums of weighted semivariances at the targets' points.
func (p *pairs) finish(ctx context.Context, v *variogram.Variogram, l *load, sums [][]float64) error {
	for i, spans := range p.saturated {
		if len(spans) == 0 {
			continue
		}
		target := p.targets.clusters[i]
		for column, running := range l.running {
			var weight float64
			for _, s := range spans {
				weight += running[s.to] - running[s.from]
			}
			floats.AddConst(v.Sill()*weight, sums[column][target.From:target.To])
		}
	}
	return p.targets.Pass(ctx, chebyshev.Downward, sums)
}

// sumOnHost sets the sums over the spans, on the Go engine.
func (p *pairs) sumOnHost(ctx context.Context, v *variogram.Variogram, l *load, sums [][]float64) error {
	for _, column := range sums {
		clear(column)
	}
	return parallel.Chunks(ctx, len(p.spans), 1, func(cluster, _ int) {
		var row [256]float64
		slots := p.targets.clusters[cluster].slots
		for _, s := range p.spans[cluster] {
			for from := int(s.from); from < int(s.to) && ctx.Err() == nil; from += len(row) {
				to := min(from+len(row), int(s.to))
				for slot := slots.from; slot < slots.to; slot++ {
					v.Row(row[:to-from], &p.targets.places[slot], p.sources.places[from:to])
					for column, weights := range l.weights {
						sums[column][slot] += floats.Dot(row[:to-from], weights[from:to])
					}
				}
			}
		}
	})
}
