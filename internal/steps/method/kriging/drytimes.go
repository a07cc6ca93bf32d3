package kriging

import (
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/spread"
	"github.com/krigo/krigo/modules/stdom"
)

// dryTimes finds the times at which the whole network reads 0. The map is then 0 too: no normal distribution says
// so, and the times before and after would leave a drizzle. A nil dryTimes has none.
type dryTimes struct {
	set      *stdom.Set
	zeros    [][]int32 // by step: the observations of 0
	positive [][]int32 // by step: the others
	quorum   int       // the fewest zeros that speak for the network
}

func newDryTimes(set *stdom.Set, values []float64) *dryTimes {
	const fewest = 5
	d := &dryTimes{set: set, quorum: max(fewest, len(set.X)/4)}
	d.zeros = method.ByStep(set, slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return values[o] != 0 }))
	d.positive = method.ByStep(set, slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return values[o] == 0 }))
	return d
}

func (d *dryTimes) isDry(time float64) bool {
	step, isObserved := slices.BinarySearch(d.set.Times, time)
	return isObserved && len(d.positive[step]) == 0 && len(d.zeros[step]) >= d.quorum
}

// among lists the targets at a dry time.
func (d *dryTimes) among(targets *stdom.Targets) (dry []int) {
	if d == nil || targets.Times == nil && !d.isDry(targets.Time) {
		return nil
	}
	for target := range targets.Len() {
		if targets.Times == nil || d.isDry(targets.Times[target]) {
			dry = append(dry, target)
		}
	}
	return dry
}

// without reports whether a tested observation's time is dry by the values that are not hidden from it.
func (d *dryTimes) without(tested int32, hides spread.Hides) bool {
	if d == nil {
		return false
	}
	step := d.set.Step[tested]
	if slices.ContainsFunc(d.positive[step], func(other int32) bool { return !hides(tested, other) }) {
		return false
	}
	zeros := 0
	for _, other := range d.zeros[step] {
		if !hides(tested, other) {
			zeros++
		}
	}
	return zeros >= d.quorum
}
