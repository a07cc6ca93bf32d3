package stvmfm

import (
	"math"
	"math/cmplx"

	"github.com/krigo/krigo/model"
)

// stripeRatio keeps the stripe of one survey line from reaching the next.
const stripeRatio = 0.002

// bearingOfLines is the direction that most observations have their nearest neighbour in, or NaN if there is none.
// Each line of such a survey may carry an error of its own, which shows only across the lines.
func (a *automatic) bearingOfLines() float64 {
	const leastAgreement = 0.8
	if a.Z != nil || len(a.Times) > 1 || len(a.patterns) == 0 || len(a.given.Space) > 0 {
		return math.NaN()
	}
	var sum complex128
	finest := a.patterns[len(a.patterns)*9/10:]
	for _, p := range finest {
		apart := a.lagBetween(p.target(), p.repeats[0][0]).apart
		sum += cmplx.Rect(1, 2*math.Atan2(apart[0], apart[1])) // an axis has no sign
	}
	if cmplx.Abs(sum) < leastAgreement*float64(len(finest)) {
		return math.NaN()
	}
	return bearing(cmplx.Phase(sum)/2, false)
}

// measureLines fits the errors of whole lines, as a structure of stripes. No test along the lines can see them, and a
// model that is smooth along the lines promises as much across them.
func (a *automatic) measureLines(s *search, bearing float64) error {
	const tie = 1
	d := s.best.design
	d.shapes[spacePart], d.nested[spacePart], d.lines = model.Matern, withStripes, bearing
	plain, striped := s.withoutSecond(d), s.newCandidate(d)
	plain.point = plain.family.carryOver(s.best.family, s.best.point)
	if err := a.polish(&plain); err != nil {
		return err
	}
	striped.point = striped.family.carryOver(plain.family, plain.point)
	defer func() {
	}()
	if err := a.polish(&striped); err != nil || !(striped.Score < plain.Score+tie) {
		return err // the data speaks against them
	}
	if field, stripes := striped.Model.Space[0], striped.Model.Space[1]; field.Smoothness > 1 && stripes.PSill > field.Nugget {
		a.result.LineVariance = stripes.PSill
	}
	return nil
}
