package aidw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

// point is a scaled position. Its last axis is 0.
type point = boxtree.Position

const (
	// coincident is the squared scaled distance below which a target is on an observation, as in idw_sums.h.
	coincident = 0x1p-100

	// horizon is how far out a scaled target can lie. From there all observations are equally distant to nine
	// digits, and the product of two squared distances still fits a float.
	horizon = 0x1p30
)

// space maps a frame so that the observations lie within [-1/2, 1/2] on each axis.
type space struct {
	dimensions int
	centre     [3]float64
	scale      float64 // a power of two, so that scaling rounds nothing
}

func axesOf(p stdom.Points) [][]float64 {
	if p.Z == nil {
		return [][]float64{p.X, p.Y}
	}
	return [][]float64{p.X, p.Y, p.Z}
}

func spaceOf(sites stdom.Points) space {
	var s space
	var halfSide float64
	for axis, coordinates := range axesOf(sites) {
		low, high := floats.Min(coordinates)/2, floats.Max(coordinates)/2
		s.dimensions, s.centre[axis], halfSide = axis+1, low+high, max(halfSide, high-low)
	}
	_, exponent := math.Frexp(halfSide)
	s.scale = math.Ldexp(1, min(-exponent-1, 1000))
	return s
}

// hasStrays reports whether the middle half of the sites is so small, beside some strays, that scaled coordinates
// hardly tell those sites apart.
func (s *space) hasStrays(sites stdom.Points) bool {
	const sampleSize, least = 64, 0x1p-34
	for _, coordinates := range axesOf(sites) {
		var sample []float64
		for i := 0; i < len(coordinates); i += len(coordinates)/sampleSize + 1 {
			sample = append(sample, coordinates[i]*s.scale)
		}
		slices.Sort(sample)
		if len(sample) < 4 || sample[(len(sample)-1)*3/4]-sample[len(sample)/4] > least {
			return false
		}
	}
	return true
}

// place returns point i, scaled.
func (s *space) place(p *stdom.Points, i int32) point {
	x, y, z := p.At(int(i))
	return point{s.scaled(x, 0), s.scaled(y, 1), s.scaled(z, 2)}
}

func (s *space) scaled(coordinate float64, axis int) float64 {
	scaled := (coordinate - s.centre[axis]) * s.scale
	if math.Abs(scaled) > horizon {
		return math.Copysign(horizon, scaled)
	}
	return scaled
}

// valueScale maps a layer's values into [-1, 1]. It shifts them no further than to 0, so that the small values
// of skewed data keep their digits.
type valueScale struct{ low, high, shift, unit float64 }

func valueScaleOf(values []float64) valueScale {
	s := valueScale{low: floats.Min(values), high: floats.Max(values)}
	s.shift = min(max(0, s.low), s.high)
	s.unit = max(s.high-s.shift, s.shift-s.low)
	if s.unit == 0 {
		s.unit = 1
	}
	return s
}

func (s valueScale) scaled(value float64) float64 { return (value - s.shift) / s.unit }

// restored undoes scaled for a weighted mean, which only rounding can take outside the values' range.
func (s valueScale) restored(mean float64) float64 {
	return min(max(mean*s.unit+s.shift, s.low), s.high)
}

// share is the size of a difference of scaled values, as a share of the range.
func (s valueScale) share(difference float64) float64 {
	if difference == 0 {
		return 0
	}
	return math.Abs(difference) / (s.scaled(s.high) - s.scaled(s.low))
}
