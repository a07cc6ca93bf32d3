package krige

import (
	"cmp"
	"slices"
)

// scaling brings values to within [-1, 1].
type scaling struct{ centre, spread float64 }

// scalingsOf centres each column on the known mean, or without one on its own.
func scalingsOf(columns [][]float64, mean *float64) (scalings []scaling) {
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
		scalings = append(scalings, scaling{centre, cmp.Or(spread, 1)})
	}
	return scalings
}

func (s scaling) apply(v float64) float64 { return (v - s.centre) / s.spread }
