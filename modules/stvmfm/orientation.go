package stvmfm

import (
	"math"

	"github.com/krigo/krigo/model"
)

const degree = math.Pi / 180

// stretchSpread is that of the prior on the logarithm of a ratio. Strong anisotropy needs strong evidence.
const stretchSpread = 0.8

// facesUpSlope reports whether a structure's open angle is settled by the slope: where it has no long axis of its
// own, or cannot roll.
func facesUpSlope(s *model.Structure) bool {
	return math.IsNaN(s.Angle) && math.IsNaN(s.Dip) && (round(s) || !math.IsNaN(s.Roll))
}

// openOrientation opens a structure's angle and ratios.
func (f *family) openOrientation(s *model.Structure, p part, structure int) {
	at := func(q quantity) address { return address{q, p, structure} }
	flatness := f.units.bedding.verticalRatio
	if structure == 1 && f.nested[p] == withLayers {
		flatness /= 40
	}
	f.open(s.VerticalRatio, parameter{at(verticalRatio), flatness, -9, 9, 2.5})
	// A given dip or roll tells the two ends of an axis apart, which a stretch cannot.
	signed := math.Abs(s.Dip) > 0 || math.Abs(s.Roll) > 0
	switch {
	case facesUpSlope(s):
	case math.IsNaN(s.Angle) && math.IsNaN(s.Ratio) && !signed:
		f.open(s.Angle, parameter{at(stretchNorth), 1, -5, 5, stretchSpread})
		f.open(s.Ratio, parameter{at(stretchDiagonal), 1, -5, 5, stretchSpread})
		return
	default:
		f.open(s.Angle, parameter{at(angle), 1, -10, 10, 100})
	}
	f.open(s.Ratio, parameter{at(ratio), 1, -4, 6, 3})
}

// openSlopes opens the plane in which the first two axes lie, if any structure leaves its dip or roll open.
func (f *family) openSlopes() {
	if !hasOpenDip(&f.template) {
		return
	}
	spread := 1 / f.units.bedding.slopeStep
	for _, q := range []quantity{slopeEast, slopeNorth} {
		f.open(math.NaN(), parameter{address{quantity: q}, 1, -4 * spread, 4 * spread, spread})
	}
}

// orient fills in the open angles and ratios at a point.
func (f *family) orient(m *model.Model, point []float64) {
	slope := f.units.bedding.slope
	for i, p := range f.parameters {
		if p.quantity == slopeEast || p.quantity == slopeNorth {
			slope[p.quantity-slopeEast] += f.units.bedding.slopeStep * point[i]
			continue
		}
		if p.quantity < angle || p.quantity > verticalRatio {
			continue
		}
		s, given := &(*p.part.of(m))[p.structure], &(*p.part.of(&f.template))[p.structure]
		value := p.centre * math.Exp(point[i])
		switch p.quantity {
		case verticalRatio:
			s.VerticalRatio = value
		case angle:
			s.Angle = bearing(point[i], tilted(given))
		case ratio:
			s.Ratio = value / (1 + value)
		case stretchDiagonal:
			stretch(s, given, point[i-1], point[i])
		default:
		}
	}
	for p := range parts {
		if nested := *p.of(m); f.nested[p] == withShort && !round(&nested[0]) {
			// Left free, a second structure turns into a needle along a few chance pairs.
			nested[1].Angle, nested[1].Ratio = nested[0].Angle, nested[0].Ratio
		}
		for i := range *p.of(m) {
			layInPlane(&(*p.of(m))[i], slope)
		}
	}
}

// stretch sets the angle and ratio. An open range and vertical ratio make up for it, so that the coordinates act
// almost independently.
func stretch(s, given *model.Structure, north, diagonal float64) {
	s.Angle = bearing(math.Atan2(diagonal, north)/2, false)
	s.Ratio = math.Exp(-math.Hypot(north, diagonal))
	if !math.IsNaN(given.Range) {
		return
	}
	s.Range /= math.Sqrt(s.Ratio)
	if math.IsNaN(given.VerticalRatio) {
		s.VerticalRatio *= math.Sqrt(s.Ratio)
	}
}

// layInPlane sets what is still open of the angle, dip and roll, for a plane that rises by slope to the east and north.
func layInPlane(s *model.Structure, slope [2]float64) {
	fill(&s.Angle, bearing(math.Atan2(slope[0], slope[1]), true))
	sin, cos := math.Sincos(s.Angle * degree)
	ahead, toTheRight := slope[0]*sin+slope[1]*cos, slope[0]*cos-slope[1]*sin
	fill(&s.Dip, math.Atan(ahead)/degree)
	if math.Abs(toTheRight) < 1e-12 {
		fill(&s.Roll, 0)
	}
	fill(&s.Roll, math.Atan2(-toTheRight, math.Hypot(1, ahead))/degree)
}

// bearing turns radians into degrees from 0: below 360 for a direction, and below 180 for an axis.
func bearing(radians float64, direction bool) float64 {
	period := 180.0
	if direction {
		period = 360
	}
	return math.Mod(math.Mod(radians/degree, period)+period, period)
}
