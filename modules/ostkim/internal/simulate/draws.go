package simulate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
)

// Draws holds the errors of some realisations.
type Draws struct {
	sampler      *Sampler
	count        int
	coefficients [][]float64 // by term of the trend and realisation

	// Lane l of vector k of point p is values[(p*pointStride+k*vectorStride)*lanes+l].
	values                           []float64
	lanes, pointStride, vectorStride int

	onDevice deviceField
}

// Close frees the device's memory. Draws may be nil.
func (d *Draws) Close() {
	if d != nil {
		d.onDevice.release()
	}
}

// Draw sweeps the path for so many realisations from first on. It takes over the memory of earlier, which may be nil.
// The caller must close the Draws or hand them on as earlier, even after an error.
func (s *Sampler) Draw(ctx context.Context, stream Stream, first, count int, earlier *Draws) (*Draws, error) {
	d := &Draws{sampler: s, count: count, lanes: hostLanes}
	if earlier != nil {
		d.values, d.onDevice = earlier.values, earlier.onDevice
	}
	if s.device != nil {
		d.lanes = s.device.session.Width
	}
	points, vectors := s.observations+len(s.Path), d.vectors()
	d.pointStride, d.vectorStride = 1, points // each core keeps to its own memory
	if d.lanes == 1 {
		d.pointStride, d.vectorStride = vectors, 1 // neighbouring work-items of a GPU read neighbouring values
	}
	size := points * vectors * d.lanes
	d.coefficients = s.trend.draw(stream, first, vectors*d.lanes)
	if s.device != nil {
		return d, s.device.sweep(ctx, stream, first, size, d)
	}
	d.values = slices.Grow(d.values[:0], size)[:size]
	return d, parallel.Chunks(ctx, vectors, 1, func(k, _ int) { s.sweepOnHost(ctx, stream, first, k, d) })
}

func (d *Draws) vectors() int { return (d.count + d.lanes - 1) / d.lanes }

// Row sets errors, which has an entry for each realisation, to those of one row.
func (d *Draws) Row(row int, errors []float64) {
	point := d.sampler.observations + row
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
