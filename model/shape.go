package model

import "math"

// Shape names how a structure's variogram rises with r = distance / range.
type Shape string

// The shapes, each with its variogram for a unit partial sill (Chilès and Delfiner, Geostatistics, chapter 2).
const (
	Exponential Shape = "exponential" // 1 - exp(-r)
	Gaussian    Shape = "gaussian"    // 1 - exp(-r²)
	Spherical   Shape = "spherical"   // 1.5 r - 0.5 r³ below 1, then 1
	Matern      Shape = "matern"      // 1 - 2^(1-v) / Gamma(v) r^v K_v(r), with v the smoothness
	Power       Shape = "power"       // r^exponent; no sill
	Linear      Shape = "linear"      // r; no sill
)

// traits say what is true of each shape, whatever its parameters.
var traits = map[Shape]struct{ unbounded, compact, smooth bool }{
	Exponential: {},
	Gaussian:    {smooth: true},
	Spherical:   {compact: true},
	Matern:      {},
	Power:       {unbounded: true},
	Linear:      {unbounded: true},
}

// Bounded reports whether the shape has a sill.
func (s Shape) Bounded() bool { return !traits[s].unbounded }

// Compact reports whether the shape reaches its sill at the range: its covariance has compact support.
func (s Shape) Compact() bool { return traits[s].compact }

// Smooth reports whether the shape has derivatives of every order, at 0 too.
func (s Shape) Smooth() bool { return traits[s].smooth }

// rise is the variogram of s without its nugget and for a unit partial sill.
func (s *Structure) rise(r float64) float64 {
	switch s.Shape {
	case Exponential:
		return oneMinusExp(r)
	case Gaussian:
		return oneMinusExp(r * r)
	case Spherical:
		r = min(r, 1)
		return r * (1.5 - 0.5*r*r)
	case Matern:
		return 1 - maternCorrelation(s.Smoothness, r)
	case Power:
		return math.Pow(r, s.Exponent)
	case Linear:
		return r
	}
	return math.NaN()
}

// oneMinusExp is 1 - exp(-x). Expm1 is slower, so it serves only where the difference would cancel.
func oneMinusExp(x float64) float64 {
	if x < 1e-3 {
		return -math.Expm1(-x)
	}
	return 1 - math.Exp(-x)
}
