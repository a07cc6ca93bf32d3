package scatter

import (
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// bytesFor is about the peak of memory.
func bytesFor(set *stdom.Set, o Options) int {
	const shared, ofSurvey, eachColumn = 1300, 300, 60
	each := shared + eachColumn*(len(set.Values)+len(set.Drift))
	if o.Variance || o.Lognormal {
		each += ofSurvey
	}
	return each * set.Len()
}

// Seconds is roughly the time that two CPU cores take to solve a set, and to predict some places at some times.
func Seconds(set *stdom.Set, m model.Model, o Options, places, times int) float64 {
	const steps, pairsPerSecond = 20, 1.5e9
	n, targets := float64(set.Len()), float64(places)*float64(max(times, 1))
	dimensions := variogram.Axes(set)
	if set.Timed {
		dimensions++
	}
	pairs := min(n, [...]float64{2: 3e3, 3: 3e4, 4: 1e5}[dimensions])
	if m.Type != model.Spatial && m.Type != model.Metric {
		pairs = max(pairs, n/2)
	}
	seconds := n*5e-6 + (steps*n+targets)*pairs/pairsPerSecond
	if o.Variance || o.Lognormal {
		seconds += targets*1e-6 + min(n/4, targets)*5e-5
	}
	return seconds
}
