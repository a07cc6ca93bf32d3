package scatter

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/stdom"
)

// bytesFor is about the peak of memory.
func bytesFor(set *stdom.Set, o iterative.Options) int {
	const shared, ofAggregation, eachColumn = 1300, 300, 60
	each := shared + eachColumn*(len(set.Values)+len(set.Drift))
	if o.Variance {
		each += ofAggregation
	}
	return each * set.Len()
}

// Seconds is roughly the time that two CPU cores take to solve a set, and to predict some places at some times.
func Seconds(set *stdom.Set, m model.Model, o iterative.Options, places, times int) float64 {
	const steps, eachObservation, eachTarget = 15, 6e-6, 4e-7
	n, targets := float64(set.Len()), float64(places)*float64(max(times, 1))
	v := variogram.Compile(&m)
	points := targets
	if o.Block {
		points *= 4 // proxies spare most of a block's points
	}
	seconds := n*eachObservation + points*eachTarget + (steps*n+points/2)*pairsPerPoint(set, v)*secondsPerPair(v)
	if o.Variance || o.Lognormal {
		const trial, eachVariance, eachCell = 0.3, 2e-6, 1e-4
		seconds += trial + targets*eachVariance + min(n/8*float64(max(times, 1)), 2*targets)*eachCell
	}
	return seconds
}

// pairsPerPoint is about the semivariances that its sum takes.
func pairsPerPoint(set *stdom.Set, v *variogram.Variogram) float64 {
	n := float64(set.Len())
	if !v.Time.Empty() {
		return n // few boxes are apart in both space and time
	}
	pairs := 3e3
	switch {
	case set.Z != nil:
		pairs *= 6
	case set.Sites.Z != nil:
		pairs *= 2
	}
	if set.Timed {
		pairs *= 6
	}
	diagonal, smooth := set.Diagonal(), !set.Timed
	for _, s := range slices.Concat(v.Space.Structures, v.Joint.Structures) {
		ranges := diagonal * s.InverseRange
		smooth = smooth && s.ModelShape.Smooth() && ranges < 10
		if s.ModelShape.Compact() && ranges > 1 {
			pairs += min(40*math.Sqrt(n), 4*n/(ranges*ranges)) // those at about the range are summed one by one
		}
	}
	if smooth {
		pairs /= 10
	}
	return min(n, pairs)
}

func secondsPerPair(v *variogram.Variogram) (seconds float64) {
	for _, s := range slices.Concat(v.Space.Structures, v.Time.Structures, v.Joint.Structures) {
		seconds += 0.5e-9
		if s.Table != nil {
			seconds += 1e-9
		}
	}
	return seconds
}
