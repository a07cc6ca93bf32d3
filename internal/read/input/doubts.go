package input

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// isSentinel reports whether a number is of the kind that programs write for no value.
func isSentinel(value float64) bool {
	size := math.Abs(value)
	digits := strings.Replace(strconv.FormatFloat(size, 'f', -1, 64), ".", "", 1)
	repeats := func(digit string, least int) bool { return len(digits) >= least && strings.Trim(digits, digit) == "" }
	return size >= 1e20 || repeats("9", 3) && size > 9 || value == -99 || value < 0 && (repeats("8", 3) || repeats("7", 3)) && size > 77 ||
		slices.Contains([]float64{-32768, -32767, 32767, 65535, -2147483648, 2147483647, -999.25, -9998, -998}, value)
}

// bounds passes over NaN and over skip.
func bounds(values []float64, skip float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if value < low && value != skip {
			low = value
		}
		if value > high && value != skip {
			high = value
		}
	}
	return low, high
}

// warnOfSentinels looks for an extreme that is such a number and stands well apart from the rest.
func (r *reader) warnOfSentinels() {
	others := []Column{{Name: r.job.Data.Error, Values: r.Error}}
	for _, column := range slices.Concat(r.measured(), r.coordinates(), others) {
		low, high := bounds(column.Values, math.NaN())
		for _, extreme := range slices.Compact([]float64{low, high}) {
			if len(column.Values) == 0 || !isSentinel(extreme) {
				continue
			}
			restLow, restHigh := bounds(column.Values, extreme)
			gap := max(restLow-extreme, extreme-restHigh)
			if gap < (restHigh-restLow)/2 && (extreme > 0 || restLow < 0) {
				continue
			}
			rows := 0
			for _, value := range column.Values {
				if value == extreme {
					rows++
				}
			}
			r.Warnf("%s: %s is %g (%s in all), which looks like a code for no value but is used as a number; if it is a code, set data.missing = [%[3]g]",
				r.Describe(slices.Index(column.Values, extreme)), spelling.Quote(column.Name), extreme, spelling.Count(rows, "row"))
		}
	}
}

func pointText(x, y float64) string {
	return strconv.FormatFloat(x, 'f', -1, 64) + ", " + strconv.FormatFloat(y, 'f', -1, 64)
}

// region is where most of the data lies, with a wide margin.
type region struct{ x, y [2]float64 }

func regionOf(x, y []float64) region {
	around := func(values []float64) [2]float64 {
		const sampled = 1000
		var sample []float64
		for row := 0; row < len(values); row += 1 + len(values)/sampled {
			sample = append(sample, values[row])
		}
		slices.Sort(sample)
		low, high := sample[len(sample)/5], sample[len(sample)-1-len(sample)/5]
		return [2]float64{low - 2*(high-low), high + 2*(high-low)}
	}
	return region{around(x), around(y)}
}

func (r region) holds(x, y float64) bool {
	return x >= r.x[0] && x <= r.x[1] && y >= r.y[0] && y <= r.y[1]
}

// swapped counts the points that are outside the region, and inside it with x and y exchanged.
func (r region) swapped(x, y []float64) (count, first int) {
	for row := len(x) - 1; row >= 0; row-- {
		if !r.holds(x[row], y[row]) && r.holds(y[row], x[row]) {
			count, first = count+1, row
		}
	}
	return count, first
}

func (r *reader) warnOfStrayRows() {
	around := regionOf(r.X, r.Y)
	for row, x := range r.X {
		if x == 0 && r.Y[row] == 0 && !around.holds(0, 0) {
			r.Warnf("%s: (0, 0) lies far from the other places; if it stands for an unknown place, empty its coordinates", r.Describe(row))
			break
		}
	}
	if around.x[0] <= around.y[1] && around.y[0] <= around.x[1] {
		return // x and y have like ranges, so a swap does not show
	}
	if count, first := around.swapped(r.X, r.Y); count > 0 {
		r.Warnf("%s: (%s) lies far from the other places, but among them if %s and %s are swapped (%s in all); check their order",
			r.Describe(first), pointText(r.X[first], r.Y[first]), r.Names.X, r.Names.Y, spelling.Count(count, "row"))
	}
}
