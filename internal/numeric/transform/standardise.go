package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Standardise returns each observed value's error in standard deviations of the score, and whether the value lies in
// its central 95% interval. A value that many scores map to, such as a dry day's 0, takes one of them as if at random,
// so that the errors of a sound model are normal. The targets must be points.
func (d *Distribution) Standardise(observed []float64) (errors []float64, inside []bool) {
	k := &d.kriged
	const normal975 = 1.959963984540054
	errors, inside = make([]float64, len(observed)), make([]bool, len(observed))
	for i, value := range observed {
		low, high := d.transform.span(value)
		deviation := math.Sqrt(k.Variance[i])
		inside[i] = low <= k.Mean[i]+normal975*deviation && high >= k.Mean[i]-normal975*deviation
		low, high = (low-k.Mean[i])/deviation, (high-k.Mean[i])/deviation
		errors[i] = high
		if low < high && cdf(low) < cdf(high) {
			_, share := math.Modf(float64(i+1) * math.Phi)
			errors[i] = distuv.UnitNormal.Quantile(cdf(low) + share*(cdf(high)-cdf(low)))
		}
	}
	return errors, inside
}

// span returns the least and the greatest score that map back to a value.
func (t *Transform) span(value float64) (low, high float64) {
	high = t.limit(value)
	switch table := &t.Table; {
	case t.Ceiling > 0 && value >= t.Ceiling && t.Kind != NormalScore:
		return high, math.Inf(1)
	case t.NonNegative && value <= 0, t.Kind == Sqrt && value+t.Offset <= 0:
		return math.Inf(-1), high
	case t.Kind != NormalScore:
		return high, high
	case value <= table.Values[0] && table.LowSlope == 0:
		return math.Inf(-1), high
	}
	if knot, isKnot := slices.BinarySearch(t.Table.Values, value); isKnot {
		return t.Table.Scores[knot], high
	}
	return high, high
}
