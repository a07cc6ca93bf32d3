package simulate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/internal/vecchia"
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

	rows   rows
	trend  *trend
	device *device // nil for the Go engine
}

// rows is the plan of a sweep.
type rows struct {
	*vecchia.Graph           // its First counts the data
	weights        []float64 // laid out as the Neighbours
	deviations     []float64 // in the unit of the values
	numbers        []int32
}

// Bytes is about the most memory that a Sampler of so many points needs while it is made.
func Bytes(points, neighbours int) int {
	if neighbours == 0 {
		return 50 * points * points
	}
	return points * (24*neighbours + 500)
}

// New solves the weights of a Field, which needs data and targets. The caller must close the Sampler.
func New(ctx context.Context, session *host.Session, f *Field) (*Sampler, error) {
	metric := vecchia.NewMetric(f.Variogram, slices.Concat(f.Data.At, f.Targets.At))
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
	factor, err := weigh(ctx, session, field, metric, f.Neighbours)
	if err != nil {
		return nil, err
	}
	s.Redone = factor.Redone
	if s.trend, err = newTrend(f, factor, dataPath, s.Path); err != nil {
		return nil, err
	}
	s.rows = targetRows(factor, len(dataPath), f.Variogram.Unit)
	s.rows.numbers = indices.Pick(f.Numbers, s.Path)
	if session == nil {
		return s, nil
	}
	if s.device, err = newDevice(session, &s.rows, s.trend); err != nil {
		return nil, err
	}
	s.rows = rows{Graph: &vecchia.Graph{First: s.rows.First}} // the device has them now
	return s, nil
}

func weigh(ctx context.Context, session *host.Session, field *vecchia.Field, metric *vecchia.Metric, neighbours int) (*vecchia.Factor, error) {
	if neighbours == 0 {
		return exactFactor(field)
	}
	graph, err := predecessors(ctx, field.Variogram, metric.Positions(field.Places), neighbours)
	if err != nil {
		return nil, err
	}
	return vecchia.Weigh(ctx, session, field, graph)
}

// targetRows leaves out the rows of the data.
func targetRows(factor *vecchia.Factor, observations int, unit float64) rows {
	skipped := observations * factor.Width
	r := rows{
		Graph:   &vecchia.Graph{First: observations, Width: factor.Width, Neighbours: factor.Neighbours[skipped:]},
		weights: factor.Weights[skipped:],
	}
	for _, variance := range factor.Variance[observations:] {
		r.deviations = append(r.deviations, math.Sqrt(unit*variance))
	}
	return r
}

// Close frees the device's memory.
func (s *Sampler) Close() {
	if s.device != nil {
		s.device.resident.Release()
	}
}

// Draws holds the errors of some realisations.
type Draws struct {
	sampler      *Sampler
	count        int
	coefficients [][]float64 // by term of the trend and realisation

	// Lane l of vector k of point p is values[(p*pointStride+k*vectorStride)*lanes+l].
	values                           []float64
	lanes, pointStride, vectorStride int
}

// Draw sweeps the path for so many realisations from first on. It reuses the memory of spent, which may be nil.
func (s *Sampler) Draw(ctx context.Context, stream Stream, first, count int, spent *Draws) (*Draws, error) {
	d := &Draws{sampler: s, count: count, lanes: hostLanes}
	if spent != nil {
		d.values = spent.values
	}
	if s.device != nil {
		d.lanes = s.device.session.Width
	}
	points, vectors := s.rows.First+len(s.Path), d.vectors()
	d.pointStride, d.vectorStride = 1, points // each core keeps to its own memory
	if d.lanes == 1 {
		d.pointStride, d.vectorStride = vectors, 1 // neighbouring work-items of a GPU read neighbouring values
	}
	d.values = slices.Grow(d.values[:0], points*vectors*d.lanes)[:points*vectors*d.lanes]
	d.coefficients = s.trend.draw(stream, first, vectors*d.lanes)
	if s.device != nil {
		return d, s.device.sweep(ctx, stream, first, d)
	}
	return d, parallel.Chunks(ctx, vectors, 1, func(k, _ int) { s.sweepOnHost(ctx, stream, first, k, d) })
}

func (d *Draws) vectors() int { return (d.count + d.lanes - 1) / d.lanes }

// Row sets errors, which has an entry for each realisation, to those of one row.
func (d *Draws) Row(row int, errors []float64) {
	point := d.sampler.rows.First + row
	if d.lanes == 1 {
		copy(errors, d.values[point*d.pointStride:])
	} else {
		for k := range d.vectors() {
			copy(errors[k*d.lanes:], d.values[(point+k*d.vectorStride)*d.lanes:][:d.lanes])
		}
	}
	for term, drift := range d.sampler.trend.at(point) {
		floats.AddScaled(errors, drift, d.coefficients[term][:len(errors)])
	}
}

// hostLanes is the Go engine's vector: one cache line.
const hostLanes = 8

// sweepOnHost draws vector k.
func (s *Sampler) sweepOnHost(ctx context.Context, stream Stream, first, k int, d *Draws) {
	r, field := &s.rows, d.values[k*d.vectorStride*hostLanes:]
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
