package vecchia

import (
	"context"
	"errors"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// Field is a random field at the points of a path.
type Field struct {
	Variogram *variogram.Variogram
	Places    []variogram.Lag
	Axes      int       // as variogram.Axes gives
	Noise     []float64 // the variance of each point's own independent error, or nil

	// KnownMean asks for simple kriging, which needs a sill. Otherwise each row's weights sum to 1, and a point
	// without neighbours has an infinite variance.
	KnownMean bool
}

// Factor holds the kriging of each row of a Graph from its neighbours.
type Factor struct {
	*Graph
	Weights  []float64 // laid out as the Neighbours; 0 where there is none
	Variance []float64 // by row, with the point's own noise

	Redone int // rows that were too ill-conditioned for the device, and were solved on the host
}

// Slice returns the rows [from, to).
func (f *Factor) Slice(from, to int) *Factor {
	return &Factor{Graph: f.Graph.Slice(from, to), Weights: f.Weights[from*f.Width : to*f.Width], Variance: f.Variance[from:to]}
}

// Weigh solves the rows of a graph. Any graph will do whose rows name points of the field.
func Weigh(ctx context.Context, session *host.Session, field *Field, graph *Graph) (*Factor, error) {
	w, err := NewWeigher(ctx, session, field)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	return w.Weigh(ctx, graph, nil)
}

// Weigher serves a caller that takes a long path a block of rows at a time.
type Weigher struct {
	field  *Field
	device *device // nil for the Go engine
}

// BlockRows are enough to fill any device.
const BlockRows = 1 << 16

// NewWeigher returns a Weigher, which the caller must close.
func NewWeigher(ctx context.Context, session *host.Session, field *Field) (w *Weigher, err error) {
	if field.KnownMean && !field.Variogram.Bounded() {
		return nil, errors.New("vecchia: a known mean needs a variogram with a sill")
	}
	w = &Weigher{field: field}
	if session != nil {
		if w.device, err = newDevice(ctx, session, field); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// Close frees the device's memory.
func (w *Weigher) Close() {
	if w.device != nil {
		w.device.resident.Release()
	}
}

// Weigh solves the rows of a graph. It reuses the memory of earlier, which may be nil.
func (w *Weigher) Weigh(ctx context.Context, graph *Graph, earlier *Factor) (*Factor, error) {
	f := &Factor{Graph: graph, Variance: make([]float64, graph.Rows())}
	if earlier != nil {
		f.Weights = earlier.Weights[:0]
	}
	f.Weights = slices.Grow(f.Weights, len(graph.Neighbours))[:len(graph.Neighbours)]
	onHost := indices.Below(graph.Rows())
	if w.device != nil && graph.Rows() > 0 {
		var err error
		if onHost, err = w.device.weigh(ctx, w.field, f); err != nil {
			return nil, err
		}
		f.Redone = len(onHost)
	}
	return f, parallel.Chunks(ctx, len(onHost), 256, func(from, to int) {
		s := &system{Field: w.field}
		for _, row := range onHost[from:to] {
			s.solve(f, int(row))
		}
	})
}
