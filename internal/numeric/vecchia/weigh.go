package vecchia

import (
	"context"
	"errors"
	"math"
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

// Weigh solves the rows of a graph. It reuses the memory of spent, which may be nil.
func (w *Weigher) Weigh(ctx context.Context, graph *Graph, spent *Factor) (*Factor, error) {
	f := &Factor{Graph: graph, Variance: make([]float64, graph.Rows())}
	if spent != nil {
		f.Weights = spent.Weights[:0]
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
		s := newSystem(w.field, graph.Width)
		for _, row := range onHost[from:to] {
			s.solve(f, int(row))
		}
	})
}

// system is one row in the increment form of modules/ostkim, about the nearest neighbour. The known mean counts
// as one more neighbour, whose semivariance to any point is half that point's variance. The point itself is the
// last row of the Cholesky factor, whose pivot is then its conditional variance.
type system struct {
	*Field
	members     []int32 // of the increments
	toReference []float64
	factor      [][]float64 // with the inverse of each pivot on the diagonal, or 0 for a redundant member
}

// theMean is the member that stands for the known mean.
const theMean = -1

// minRelativePivot is the share of its diagonal entry below which a pivot is rounding.
const minRelativePivot = 1e-11

func newSystem(field *Field, width int) *system {
	s := &system{Field: field, toReference: make([]float64, width+1)}
	for i := range width + 1 {
		s.factor = append(s.factor, make([]float64, i+1))
	}
	return s
}

func (f *Field) noiseOf(point int32) float64 {
	if f.Noise == nil || point == theMean {
		return 0
	}
	return f.Noise[point]
}

// semivariance is that of two different members, with their noise.
func (f *Field) semivariance(a, b int32) float64 {
	noise := (f.noiseOf(a) + f.noiseOf(b)) / 2
	if a == theMean || b == theMean {
		return f.Variogram.Sill()/2 + noise
	}
	p, q := &f.Places[a], &f.Places[b]
	return f.Variogram.At(&variogram.Lag{p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3]}) + noise
}

// solve fills a row of the factor. A neighbour that the nearer ones fix to within rounding is redundant, and gets no weight.
func (s *system) solve(f *Factor, row int) {
	point, neighbours, weights := int32(f.First+row), f.Row(row), f.Weights[row*f.Width:][:f.Width]
	clear(weights)
	if len(neighbours) == 0 {
		f.Variance[row] = math.Inf(1)
		if s.KnownMean {
			f.Variance[row] = 2 * s.semivariance(point, theMean)
		}
		return
	}
	s.members = append(s.members[:0], neighbours[1:]...)
	if s.KnownMean {
		s.members = append(s.members, theMean)
	}
	last := len(s.members)
	for i, member := range s.members {
		pivot := s.eliminate(i, member, neighbours[0])
		if pivot > minRelativePivot*2*s.toReference[i] {
			s.factor[i][i] = 1 / math.Sqrt(pivot)
		} else {
			s.factor[i][i] = 0
		}
	}
	f.Variance[row] = max(0, s.eliminate(last, point, neighbours[0]))
	solved := s.factor[last]
	weights[0] = 1
	for i := last - 1; i >= 0; i-- {
		weight := solved[i] * s.factor[i][i]
		for k, entry := range s.factor[i][:i] {
			solved[k] -= weight * entry
		}
		weights[0] -= weight
		if s.members[i] != theMean {
			weights[i+1] = weight
		}
	}
}

// eliminate fills row i of the factor up to the diagonal, and returns the squared pivot.
func (s *system) eliminate(i int, member, reference int32) float64 {
	row := s.factor[i]
	s.toReference[i] = s.semivariance(member, reference)
	pivot := 2 * s.toReference[i]
	for j, other := range s.members[:i] {
		entry := s.toReference[i] + s.toReference[j] - s.semivariance(member, other)
		for k, v := range s.factor[j][:j] {
			entry -= v * row[k]
		}
		row[j] = entry * s.factor[j][j]
		pivot -= row[j] * row[j]
	}
	return pivot
}
