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

// oneMinusExp keeps Expm1, which is slower, for where the difference would cancel.
func oneMinusExp(x float64) float64 {
	if x < 1e-2 {
		return -math.Expm1(-x)
	}
	return 1 - math.Exp(-x)
}
