package transform

import (
	"math"
	"slices"
	"sync"
)

// smoothed gives the moments of a table's value at a normal score. The exact sum over the knots is too slow for a
// map, so it is tabulated for variances that are powers of 2. Such a level is smooth at the scale of its own standard
// deviation, and a short quadrature adds the rest of the variance.
type smoothed struct {
	knots  Table   // the floor at 0 is a knot too
	centre float64 // taken off the knots' values, which keeps squares small
	levels [mostLevel - leastLevel + 1]func() *level
}

// The variances of the levels are 2 to these powers. Below them, few knots are within reach.
const leastLevel, mostLevel = -14, 4

// level holds the mean and the mean square at evenly spaced scores.
type level struct {
	first, step float64
	moments     [][2]float64
}

func newSmoothed(t *Transform) *smoothed {
	s := &smoothed{knots: t.Table, centre: t.Table.value(0)}
	knots := &s.knots
	knots.Values = slices.Clone(knots.Values)
	if t.NonNegative && knots.LowSlope > 0 {
		if knots.Values[0] > 0 {
			knots.Scores = append([]float64{knots.limit(0)}, knots.Scores...)
			knots.Values = append([]float64{0}, knots.Values...)
		}
		knots.LowSlope = 0
	}
	for i := range knots.Values {
		knots.Values[i] -= s.centre
	}
	for i := range s.levels {
		s.levels[i] = sync.OnceValue(func() *level { return s.tabulate(math.Ldexp(1, leastLevel+i)) })
	}
	return s
}

func (s *smoothed) tabulate(variance float64) *level {
	const stepsPerDeviation, widestScore = 4, 8
	deviation := math.Sqrt(variance)
	l := &level{first: -widestScore - 4*deviation, step: deviation / stepsPerDeviation}
	l.moments = make([][2]float64, int(-2*l.first/l.step)+1)
	for i := range l.moments {
		l.moments[i] = s.exact(l.first+float64(i)*l.step, deviation)
	}
	return l
}

// exact integrates each straight piece of the table that is within reach.
func (s *smoothed) exact(score, deviation float64) (moments [2]float64) {
	knots := &s.knots
	next, _ := slices.BinarySearch(knots.Scores, score-farTail*deviation)
	var mass, first, second float64 // the integrals of 1, z and z² under the normal density, up to the piece
	for done := false; !done; next++ {
		anchor, slope := max(next-1, 0), knots.LowSlope
		switch {
		case next == len(knots.Scores):
			slope = knots.HighSlope
		case next > 0 && knots.Scores[next] == knots.Scores[anchor]:
			continue
		case next > 0:
			slope = (knots.Values[next] - knots.Values[anchor]) / (knots.Scores[next] - knots.Scores[anchor])
		}
		toMass, toFirst, toSecond := 1.0, 0.0, 1.0
		done = next == len(knots.Scores) || knots.Scores[next] > score+farTail*deviation
		if !done {
			z := (knots.Scores[next] - score) / deviation
			toMass, toFirst = cdf(z), -pdf(z)
			toSecond = toMass + z*toFirst
		}
		a, b := knots.Values[anchor]+slope*(score-knots.Scores[anchor]), slope*deviation // the piece is a + b z
		moments[0] += a*(toMass-mass) + b*(toFirst-first)
		moments[1] += a*a*(toMass-mass) + 2*a*b*(toFirst-first) + b*b*(toSecond-second)
		mass, first, second = toMass, toFirst, toSecond
	}
	return moments
}

// hermite is the Gauss-Hermite rule of five points, for a unit normal distribution.
var hermite = [5]struct{ z, weight float64 }{
	{-2.8569700138728056, 0.011257411327720689}, {-1.3556261799742659, 0.22207592200561266}, {0, 8.0 / 15},
	{1.3556261799742659, 0.22207592200561266}, {2.8569700138728056, 0.011257411327720689},
}

func (s *smoothed) moments(score, scoreVariance float64) (mean, variance float64) {
	if scoreVariance == 0 {
		return s.centre + s.knots.value(score), 0
	}
	moments, tabulated := s.lookUp(score, scoreVariance)
	if !tabulated {
		moments = s.exact(score, math.Sqrt(scoreVariance))
	}
	return s.centre + moments[0], max(moments[1]-moments[0]*moments[0], 0)
}

func (s *smoothed) lookUp(score, variance float64) (moments [2]float64, tabulated bool) {
	power := math.Ilogb(variance)
	if power < leastLevel || power > mostLevel {
		return moments, false
	}
	l := s.levels[power-leastLevel]()
	rest := math.Sqrt(variance - math.Ldexp(1, power))
	for _, node := range hermite {
		position := (score + node.z*rest - l.first) / l.step
		if !(position >= 1 && position < float64(len(l.moments)-2)) {
			return moments, false
		}
		// The cubic through the four entries around it.
		at := int(position)
		u := position - float64(at)
		cubic := [4]float64{-u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2, -(u + 1) * u * (u - 2) / 2, (u + 1) * u * (u - 1) / 6}
		for i, entry := range l.moments[at-1 : at+3] {
			moments[0] += node.weight * cubic[i] * entry[0]
			moments[1] += node.weight * cubic[i] * entry[1]
		}
	}
	return moments, true
}
