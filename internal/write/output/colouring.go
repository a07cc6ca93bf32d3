package output

import (
	"image"
	"math"

	"github.com/krigo/krigo/internal/write/chart"
)

// Colouring turns the values of a field into pixels, for the PNG and the report.
type Colouring struct {
	Scale chart.Scale // of the values as they are Shown
	kind  Kind
}

// Colouring gives a layer's quantiles one scale, and likewise its realisations, so that they can be compared.
func (o *Overview) Colouring(field int) Colouring {
	own := o.Layout.Fields[field]
	c := Colouring{kind: own.Kind, Scale: chart.Scale{Max: 1}}
	if own.Kind.IsProbability() {
		return c
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i, other := range o.Layout.Fields {
		if other.Layer == own.Layer && other.Kind == own.Kind && IsDrawn(other) {
			low, high = min(low, o.Ranges[i].Min), max(high, o.Ranges[i].Max)
		}
	}
	c.Scale = chart.NewScale(c.Shown(low), c.Shown(high))
	return c
}

// Shown takes the root of a variance. That has the unit of the values, and a few large ones do not drown the rest.
func (c Colouring) Shown(value float64) float64 {
	if c.kind == Variance {
		return math.Sqrt(max(value, 0))
	}
	return value
}

// Paint colours values, given row by row.
func (c Colouring) Paint(values []float32, columns int) image.Image {
	if c.kind == Class {
		return chart.PaintClasses(values, columns)
	}
	shown := make([]float32, len(values))
	for i, value := range values {
		shown[i] = float32(c.Shown(float64(value)))
	}
	return c.kind.ramp().Paint(shown, columns, c.Scale)
}

// Bar is the picture of the legend.
func (c Colouring) Bar() image.Image { return c.kind.ramp().Bar() }

func (k Kind) ramp() chart.Ramp {
	switch k {
	case Variance:
		return chart.Uncertainty
	case Exceedance, Probability:
		return chart.Probability
	default:
		return chart.Values
	}
}
