package stvmfm

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// carryOver returns the point that agrees with a point of another family wherever the two share a parameter.
// A new structure starts small and short beside the first, and a new Matérn close to the exponential.
func (f *family) carryOver(from *family, point []float64) []float64 {
	coordinate := func(a address) (float64, bool) {
		if i := slices.IndexFunc(from.parameters, func(p parameter) bool { return p.address == a }); i >= 0 {
			return point[i], true
		}
		return 0, false
	}
	carried := make([]float64, len(f.parameters))
	for i, p := range f.parameters {
		value, shared := coordinate(p.address)
		switch {
		case shared:
		case p.quantity == smoothness:
			value = math.Log(0.6)
		case p.quantity == psill || p.quantity == rangeLength:
			first, _ := coordinate(address{p.quantity, p.part, 0})
			value = min(first, 0) - 1.5
		}
		carried[i] = min(max(value, p.low), p.high)
	}
	return carried
}

// fromProduct returns the point of a sum-metric family that resembles a product of the same shapes. The joint part
// takes the place of the cross term, and half of the smaller nugget.
func (f *family) fromProduct(from *family, point []float64) []float64 {
	m, start := from.at(point), f.carryOver(from, point)
	weights := marginalWeights(&m)
	noise := min(weights[spacePart]*m.Space[0].Nugget, weights[timePart]*m.Time[0].Nugget)
	for i, p := range f.parameters {
		var value float64
		switch {
		case p.quantity == timeScale:
			value = m.Space[0].Range / m.Time[0].Range
		case p.part == jointPart && p.quantity == nugget:
			value = noise / 2
		case p.part == jointPart && p.quantity == psill:
			value = min(noise, m.K1*m.Space.Sill()*m.Time.Sill())
		case p.part == jointPart && p.quantity == rangeLength:
			value = m.Space[0].Range
		case p.quantity == nugget:
			value = weights[p.part]*(*p.part.of(&m))[p.structure].Nugget - noise/2
		case p.quantity == psill:
			value = weights[p.part] * (*p.part.of(&m))[p.structure].PSill
		default:
			continue
		}
		start[i] = min(max(math.Log(max(value, 0)/p.centre), p.low), p.high)
	}
	return start
}

// lengthen multiplies the open ranges at a point by a factor, if that is above 1, and keeps the vertical ranges.
func (f *family) lengthen(point []float64, factor float64) {
	change := math.Log(max(factor, 1))
	for i, p := range f.parameters {
		switch p.quantity {
		case rangeLength:
			point[i] = min(point[i]+change, p.high)
		case verticalRatio:
			point[i] = max(point[i]-change, p.low)
		default:
		}
	}
}

// softenSecond lowers the partial sill of a new second structure until the point scores near a rival. On a smooth
// field even a small rough structure is so far off that a search would give up on it.
func (f *family) softenSecond(score criterion, point []float64, rival float64) error {
	const (
		near      = 100 // a search makes up this much
		step      = 2.5
		mostSteps = 4
	)
	for range mostSteps {
		q, err := score([]model.Model{f.at(point)})
		if err != nil || q.value < rival+near {
			return err
		}
		for i, p := range f.parameters {
			if p.quantity == psill && p.structure > 0 {
				point[i] = max(point[i]-step, p.low)
			}
		}
	}
	return nil
}
