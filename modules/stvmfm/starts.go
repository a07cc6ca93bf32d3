package stvmfm

import (
	"math"

	"github.com/krigo/krigo/model"
)

// carryOver returns the point that agrees with a point of another family wherever the two share a parameter.
// A new Matérn starts close to the exponential, and a new second structure well apart from the first.
func (f *family) carryOver(from *family, point []float64) []float64 {
	coordinate := func(a address) (float64, bool) {
		if i := from.index(a); i >= 0 && (a.structure == 0 || f.nested[a.part] == from.nested[a.part]) {
			return point[i], true
		}
		return 0, false
	}
	carried := make([]float64, len(f.parameters))
	for i, p := range f.parameters {
		value, shared := coordinate(p.address)
		first, _ := coordinate(address{p.quantity, p.part, 0})
		switch {
		case shared:
		case p.quantity == smoothness:
			value = math.Log(0.6)
		case p.structure == 1 && f.nested[p.part] != withShort:
			if p.quantity == psill {
				value = min(first, 0) - 1.5
			}
		case p.quantity == verticalRatio:
			value = first
		case p.quantity == psill || p.quantity == rangeLength:
			value = min(first, 0) - 1.5
		}
		carried[i] = min(max(value, p.low), p.high)
	}
	for p := range parts {
		first := address{verticalRatio, p, 0}
		if i := from.index(first); i >= 0 && f.index(first) < 0 {
			// The vertical range is the one that holes show.
			f.set(carried, address{rangeLength, p, 0}, exponentialRange((*p.of(new(from.at(point))))[0])*from.parameters[i].centre*math.Exp(point[i]))
		}
	}
	return carried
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

// fromProduct returns a point of a sum-metric family with a product's ranges. Space holds what lasts at a station.
// From the sample variogram a search may give that to the joint part, which then cannot follow each station's changes.
func (f *family) fromProduct(product *candidate) []float64 {
	m, start := &product.Model, f.carryOver(product.family, product.point)
	for i, p := range f.parameters {
		if p.quantity == nugget || p.quantity == psill {
			start[i] = 0
		}
	}
	reach := exponentialRange(m.Space[0])
	f.set(start, address{psill, spacePart, 0}, f.units.variance)
	f.set(start, address{rangeLength, jointPart, 0}, reach)
	f.set(start, address{quantity: timeScale}, reach/exponentialRange(m.Time[0]))
	return start
}
