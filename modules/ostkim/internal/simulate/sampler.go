package simulate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/internal/numeric/vecchia"
)

// Places are the data or the targets.
type Places struct {
	At    []variogram.Lag
	Drift [][]float64
	Noise []float64 // of data: the variance of each one's measurement error, or nil
}

// Field says what to simulate.
type Field struct {
	Variogram     *variogram.Variogram
	Axes          int // as variogram.Axes gives
	KnownMean     bool
	Data, Targets Places
	Numbers       []int32 // of the targets, which key their draws
	Neighbours    int     // of each point; 0 takes all its predecessors, which is exact
}

// Sampler draws the errors of one Field.
type Sampler struct {
	// Path lists the targets, by their position in Field.Targets, in the order of the rows.
	Path []int32
	// Redone counts the rows that the device's precision left to the host.
	Redone int

	observations int
	trend        *trend
	rows         *rows   // on the Go engine, or else nil
	device       *device // nil for the Go engine
}

// Bytes is about the most memory that a Sampler of so many points needs while it is made.
func Bytes(points, neighbours int) int {
	if neighbours == 0 {
		return 50 * points * points
	}
	return points * (16*neighbours + 600)
}

// New solves the weights of a Field, which needs data and targets. The caller must close the Sampler.
func New(ctx context.Context, session *host.Session, f *Field) (*Sampler, error) {
	metric := variogram.NewMetric(f.Variogram, slices.Concat(f.Data.At, f.Targets.At))
	dataPath := vecchia.CoarseToFine(metric.Positions(f.Data.At))
	s := &Sampler{Path: vecchia.CoarseToFine(metric.Positions(f.Targets.At))}
	// With a sill the weights are those of simple kriging, so that far from the data a field keeps the model's variance.
	field := &vecchia.Field{
		Variogram: f.Variogram, Axes: f.Axes, KnownMean: f.Variogram.Bounded(),
		Places: slices.Concat(indices.Pick(f.Data.At, dataPath), indices.Pick(f.Targets.At, s.Path)),
	}
	if f.Data.Noise != nil {
		field.Noise = make([]float64, len(field.Places))
		floats.ScaleTo(field.Noise[:len(dataPath)], 1/f.Variogram.Unit, indices.Pick(f.Data.Noise, dataPath))
	}
	w, err := newWeighing(ctx, session, field, metric, f.Neighbours)
	if err != nil {
		return nil, err
	}
	defer w.close()
	ofData, err := w.solve(ctx, 0, len(dataPath), nil)
	if err != nil {
		return nil, err
	}
	if s.trend, err = newTrend(f, ofData, dataPath, s.Path); err != nil {
		return nil, err
	}
	s.observations = len(dataPath)
	graph, numbers := w.graph.Slice(len(dataPath), len(field.Places)), indices.Pick(f.Numbers, s.Path)
	if session == nil {
		s.rows, err = newRows(ctx, w, graph, numbers)
	} else {
		s.device, err = newDevice(ctx, session, w, graph, numbers, s.trend)
	}
	if err != nil {
		return nil, err
	}
	s.Redone = w.redone
	return s, nil
}

// Close frees the device's memory.
func (s *Sampler) Close() {
	if s.device != nil {
		s.device.resident.Release()
	}
}
