package simulate

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// rows is the Go engine's plan of a sweep.
type rows struct {
	*vecchia.Graph           // its First counts the data
	weights        []float64 // laid out as the Neighbours
	deviations     []float64 // in the unit of the values
	numbers        []int32
}

func newRows(ctx context.Context, w *weighing, graph *vecchia.Graph, numbers []int32) (*rows, error) {
	factor, err := w.solve(ctx, graph.First, graph.First+graph.Rows(), nil)
	if err != nil {
		return nil, err
	}
	return &rows{Graph: graph, weights: factor.Weights, deviations: w.appendDeviations(nil, factor), numbers: numbers}, nil
}

// hostLanes is the Go engine's vector: one cache line.
const hostLanes = 8

// sweepOnHost draws vector k.
func (s *Sampler) sweepOnHost(ctx context.Context, stream Stream, first, k int, d *Draws) {
	r, field := s.rows, d.values[k*d.vectorStride*hostLanes:]
	used := min(hostLanes, d.count-k*hostLanes)
	for point := range r.First {
		own := field[point*hostLanes:][:hostLanes]
		clear(own)
		for term, drift := range s.trend.at(point) {
			floats.AddScaled(own, -drift, d.coefficients[term][k*hostLanes:][:hostLanes])
		}
	}
	for row := range s.Path {
		if row%4096 == 0 && ctx.Err() != nil {
			return
		}
		var sum [hostLanes]float64
		for lane := range used {
			sum[lane] = r.deviations[row] * stream.normal(uint32(r.numbers[row]), first+k*hostLanes+lane)
		}
		for j, neighbour := range r.Row(row) {
			weight, values := r.weights[row*r.Width+j], (*[hostLanes]float64)(field[int(neighbour)*hostLanes:])
			for lane := range hostLanes {
				sum[lane] += weight * values[lane]
			}
		}
		copy(field[(r.First+row)*hostLanes:], sum[:])
	}
}
