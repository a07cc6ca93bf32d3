package variogram

import (
	"math"

	"github.com/krigo/krigo/model"
)

// Shape is a code of cl/shapes.h.
type Shape int32

// The shapes. Matérn and power are Tabulated.
const (
	Exponential Shape = iota + 1
	Gaussian
	Spherical
	Linear
	Tabulated
)

// ShapeOf returns the code of a model's shape.
func ShapeOf(shape model.Shape) Shape {
	switch shape {
	case model.Exponential:
		return Exponential
	case model.Gaussian:
		return Gaussian
	case model.Spherical:
		return Spherical
	case model.Linear:
		return Linear
	}
	return Tabulated
}

// Rise is the shape's variogram for a unit partial sill, at a squared distance in ranges. Only Tabulated reads the table.
func (s Shape) Rise(squared float64, table *Table) float64 {
	switch s {
	case Exponential:
		return oneMinusExp(math.Sqrt(squared))
	case Gaussian:
		return oneMinusExp(squared)
	case Spherical:
		if squared >= 1 {
			return 1
		}
		return math.Sqrt(squared) * (1.5 - 0.5*squared)
	case Linear:
		return math.Sqrt(squared)
	}
	return table.At(squared)
}

// exp(-x) is tabulated at even steps, until it no longer shows beside 1.
const (
	decaySteps = 32 // in a unit of x
	decayEnd   = 38
)

var decays = func() (table [decayEnd*decaySteps + 1]float64) {
	for i := range table {
		table[i] = math.Exp(-float64(i) / decaySteps)
	}
	return table
}()

// oneMinusExp is 1 - exp(-x) for x >= 0, to about 1e-14 of the value even near 0. It is quicker than the library's.
func oneMinusExp(x float64) float64 {
	if !(x < decayEnd) {
		return min(x, 1) // keeps a NaN
	}
	step := int(x*decaySteps + 0.5)
	f := float64(step)/decaySteps - x
	f2 := f * f
	growth := f + f2*((1.0/2+f*(1.0/6))+f2*((1.0/24+f*(1.0/120))+f2*(1.0/720))) // exp(f) - 1
	return (1 - decays[step]) - decays[step]*growth
}
