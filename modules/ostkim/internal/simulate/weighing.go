package simulate

import (
	"context"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// weighing solves the weights of a path, some rows at a time, so that the host need not hold what a device keeps.
type weighing struct {
	graph  *vecchia.Graph
	unit   float64 // of the variances
	redone int

	// One of these is set.
	exact   *vecchia.Factor
	weigher *vecchia.Weigher
}

func newWeighing(ctx context.Context, session *host.Session, field *vecchia.Field, metric *variogram.Metric, neighbours int) (w *weighing, err error) {
	w = &weighing{unit: field.Variogram.Unit}
	if neighbours == 0 {
		if w.exact, err = vecchia.Exact(ctx, field); err != nil {
			return nil, err
		}
		w.graph = w.exact.Graph
		return w, nil
	}
	if w.graph, err = predecessors(ctx, field.Variogram, metric.Positions(field.Places), neighbours); err != nil {
		return nil, err
	}
	if w.weigher, err = vecchia.NewWeigher(ctx, session, field); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *weighing) close() {
	if w.weigher != nil {
		w.weigher.Close()
	}
}

// solve returns the rows of the points [from, to). It may reuse the memory of earlier.
func (w *weighing) solve(ctx context.Context, from, to int, earlier *vecchia.Factor) (*vecchia.Factor, error) {
	if w.exact != nil {
		return w.exact.Slice(from, to), nil
	}
	factor, err := w.weigher.Weigh(ctx, w.graph.Slice(from, to), earlier)
	if err != nil {
		return nil, err
	}
	w.redone += factor.Redone
	return factor, nil
}

// appendDeviations adds that of each row's own noise, in the unit of the values.
func (w *weighing) appendDeviations(deviations []float64, factor *vecchia.Factor) []float64 {
	for _, variance := range factor.Variance {
		deviations = append(deviations, math.Sqrt(w.unit*variance))
	}
	return deviations
}
