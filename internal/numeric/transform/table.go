package transform

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// Table is the normal-score transform: straight lines between knots, carried on beyond both ends.
// A value that several observations share, such as a dry day's 0, has three knots: the two ends of the scores that
// map back to it, and between them the mean of those scores, which stands for it.
type Table struct {
	Scores, Values      []float64 // of the knots, ascending
	LowSlope, HighSlope float64   // in values a score, beyond the ends; 0 where the end is a shared value
}

// knotSpacing bounds the table at about a thousand knots, however many values there are.
const knotSpacing = 0.01

// class is a distinct value, with the share of the weight that lies below it and that it holds.
type class struct {
	value, below, share float64
	count               int
}

func classesOf(values, weights []float64) []class {
	classes := make([]class, len(values))
	var total float64
	for i, value := range values {
		classes[i] = class{value: value, share: 1, count: 1}
		if weights != nil {
			classes[i].share = weights[i]
		}
		total += classes[i].share
	}
	slices.SortFunc(classes, func(a, b class) int { return cmp.Compare(a.value, b.value) })
	distinct := classes[:0]
	var below float64
	for _, c := range classes {
		c.below, c.share = below, c.share/total
		below += c.share
		if last := len(distinct) - 1; last >= 0 && distinct[last].value == c.value {
			distinct[last].share += c.share
			distinct[last].count++
		} else {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

// scores returns the class's knots.
func (c class) scores() []float64 {
	normal := distuv.UnitNormal
	inset := c.share / float64(2*c.count)
	first := normal.Quantile(c.below + inset)
	if c.count == 1 {
		return []float64{first}
	}
	top := min(c.below+c.share, 1)
	last := normal.Quantile(top - inset)
	mean := (normal.Prob(normal.Quantile(c.below)) - normal.Prob(normal.Quantile(top))) / c.share
	return []float64{first, min(max(mean, first), last), last}
}

func newTable(values, weights []float64) Table {
	var t Table
	classes := classesOf(values, weights)
	for i, c := range classes {
		scores := c.scores()
		isEnd := i == 0 || i == len(classes)-1
		if !isEnd && scores[len(scores)-1] < t.Scores[len(t.Scores)-1]+knotSpacing {
			continue
		}
		for _, score := range scores {
			t.Scores, t.Values = append(t.Scores, score), append(t.Values, c.value)
		}
	}
	// The tails go on as the outermost unit of scores does. A shared end is a limit, such as that of detection.
	last := len(t.Scores) - 1
	reach := min(1, t.Scores[last]-t.Scores[0])
	if last > 0 && classes[0].count == 1 {
		t.LowSlope = (t.value(t.Scores[0]+reach) - t.Values[0]) / reach
	}
	if last > 0 && classes[len(classes)-1].count == 1 {
		t.HighSlope = (t.Values[last] - t.value(t.Scores[last]-reach)) / reach
	}
	return t
}

func (t *Table) value(score float64) float64 {
	last := len(t.Scores) - 1
	switch {
	case math.IsNaN(score):
		return score
	case score <= t.Scores[0]:
		return t.Values[0] + t.LowSlope*(score-t.Scores[0])
	case score >= t.Scores[last]:
		return t.Values[last] + t.HighSlope*(score-t.Scores[last])
	}
	above, isKnot := slices.BinarySearch(t.Scores, score)
	if isKnot {
		return t.Values[above]
	}
	return interpolate(t.Scores, t.Values, above, score)
}

// interpolate is y at x, on the line between the knot above and the one before it.
func interpolate(xs, ys []float64, above int, x float64) float64 {
	below := above - 1
	return ys[below] + (ys[above]-ys[below])*(x-xs[below])/(xs[above]-xs[below])
}

func (t *Table) score(value float64) float64 {
	last := len(t.Values) - 1
	if t.LowSlope == 0 {
		value = max(value, t.Values[0])
	}
	if t.HighSlope == 0 {
		value = min(value, t.Values[last])
	}
	knot, isKnot := slices.BinarySearch(t.Values, value)
	switch {
	case !isKnot:
		return t.limit(value)
	case knot < last && t.Values[knot+1] == value:
		return t.Scores[knot+1]
	default:
		return t.Scores[knot]
	}
}

// limit is the greatest score that maps back to the value or less. Beyond a flat end it is infinite.
func (t *Table) limit(value float64) float64 {
	last := len(t.Values) - 1
	switch {
	case value < t.Values[0]:
		return t.Scores[0] + (value-t.Values[0])/t.LowSlope
	case value >= t.Values[last] && t.HighSlope == 0:
		return math.Inf(1)
	case value >= t.Values[last]:
		return t.Scores[last] + (value-t.Values[last])/t.HighSlope
	}
	above := sort.Search(len(t.Values), func(i int) bool { return t.Values[i] > value })
	return interpolate(t.Values, t.Scores, above, value)
}
