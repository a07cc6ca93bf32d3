package krige

import (
	"cmp"
	"slices"
)

// Scaling counts values from a centre, in a unit.
type Scaling struct{ Centre, Unit float64 }

// ScalingsOf centres each column on the known mean, or without one on its own, and brings it to within [-1, 1].
func ScalingsOf(columns [][]float64, mean *float64) (scalings []Scaling) {
	for _, values := range columns {
		var excess float64
		for _, v := range values {
			excess += v - values[0]
		}
		centre := values[0] + excess/float64(len(values))
		if mean != nil {
			centre = *mean
		}
		spread := max(slices.Max(values)-centre, centre-slices.Min(values))
		scalings = append(scalings, Scaling{centre, cmp.Or(spread, 1)})
	}
	return scalings
}

// Apply scales a value.
func (s Scaling) Apply(v float64) float64 { return (v - s.Centre) / s.Unit }
