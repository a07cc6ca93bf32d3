package stvmfm

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// isPanel reports whether the data is series at stations that share their times.
func isPanel(set *stdom.Set) bool { return len(set.Times) > 1 && !Irregular(set) }

// TimeScale returns the distance that matters as much as one unit of time under a valid model. Unless the model
// has such a parameter, it is the ratio of the distance and the duration at which the variogram has risen equally.
func TimeScale(set *stdom.Set, m *model.Model) float64 {
	if m.Type == model.Metric || m.Type == model.SumMetric {
		return m.TimeScale
	}
	extent, span := set.Diagonal(), set.Times[len(set.Times)-1]-set.Times[0]
	if extent == 0 || span == 0 {
		return 1
	}
	rise := func(east, north, time float64) func(share float64) float64 {
		at := func(share float64) float64 {
			return m.Variogram(model.Lag{East: share * east, Time: share * time}) +
				m.Variogram(model.Lag{North: share * north, Time: share * time})
		}
		jump := at(1e-12)
		return func(share float64) float64 { return at(share) - jump }
	}
	inSpace, inTime := rise(extent, extent, 0), rise(0, 0, span)
	level := min(inSpace(1), inTime(1)) / 4
	if !(level > 0) {
		return extent / span
	}
	return extent * reach(inSpace, level) / (span * reach(inTime, level))
}

// reach returns where in (0, 1] a rising function attains level.
func reach(rise func(float64) float64, level float64) float64 {
	low, high := 1e-12, 1.0
	for range 50 {
		if middle := math.Sqrt(low * high); rise(middle) < level {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// lagClass holds the pairs whose times differ by more than low and at most high.
type lagClass struct{ nominal, low, high float64 }

// sameTime holds the pairs of equal times.
var sameTime = []lagClass{{0, -1, 0}}

// typicalGap is the median step between the times, or 1 for a single time.
func typicalGap(times []float64) float64 {
	var gaps []float64
	for i, stride := 1, len(times)/4096+1; i < len(times); i += stride {
		gaps = append(gaps, times[i]-times[i-1])
	}
	if len(gaps) == 0 {
		return 1
	}
	slices.Sort(gaps)
	return gaps[(len(gaps)-1)/2]
}

// latticeSlack is how far, in steps, a time may lie off an even series and still belong to it.
const latticeSlack = 1e-3

func evenlySpaced(times []float64, step float64) bool {
	for i := 1; i < len(times); i++ {
		if math.Abs(math.Remainder((times[i]-times[i-1])/step, 1)) > latticeSlack {
			return false
		}
	}
	return true
}

// lagClasses matches the lags exactly in an even series at fixed stations. Otherwise a pair goes to the nearest lag.
func lagClasses(set *stdom.Set, lags []float64) []lagClass {
	if !set.Timed {
		return sameTime
	}
	step := typicalGap(set.Times)
	if len(lags) == 0 {
		lags = defaultLags(set, step)
	}
	exact := !Irregular(set) && evenlySpaced(set.Times, step)
	classes := make([]lagClass, len(lags))
	for i, lag := range lags {
		below, above := step, step
		if len(lags) > 1 {
			lower, upper := max(i, 1), min(i+1, len(lags)-1)
			below, above = lags[lower]-lags[lower-1], lags[upper]-lags[upper-1]
		}
		if exact {
			below, above = min(below, 20*latticeSlack*step), min(above, 20*latticeSlack*step)
		}
		// The nudge keeps a difference that lies on an edge in the lower class, whatever its rounding.
		nudge := 1e-7 * step
		classes[i] = lagClass{lag, lag - below/2 + nudge, lag + above/2 + nudge}
		if lag == 0 {
			classes[i].low = -step
		} else {
			classes[i].low = max(classes[i].low, 0)
		}
	}
	return classes
}

// defaultLags are the first steps of a series. Irregular times have no step that says how fast the values change,
// so their lags grow by a constant factor up to a third of the period.
func defaultLags(set *stdom.Set, step float64) []float64 {
	const steps, growing = 6, 9
	span := set.Times[len(set.Times)-1] - set.Times[0]
	lags := []float64{0}
	if longest := span / 3; Irregular(set) && longest > steps*step {
		shortest := max(step, longest/1024)
		for i := range growing {
			lags = append(lags, shortest*math.Pow(longest/shortest, float64(i)/(growing-1)))
		}
		return lags
	}
	for i := 1.0; i <= steps && i*step <= span*(1+latticeSlack); i++ {
		lags = append(lags, i*step)
	}
	return lags
}

// Irregular is [stdom.Set.Irregular].
func Irregular(set *stdom.Set) bool { return set.Irregular() }
