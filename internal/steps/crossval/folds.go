package crossval

import (
	"math/rand/v2"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/stdom"
)

// unitsOf numbers what is left out together, in the order of the Set. A station is an id if the data has them.
func unitsOf(set *stdom.Set, leave Leave) []int32 {
	switch {
	case !leave.Stations:
		return indices.Below(set.Len())
	case set.ID == nil:
		return set.Station
	}
	units, known := make([]int32, set.Len()), map[int32]int32{}
	for o, id := range set.ID {
		if _, seen := known[id]; !seen {
			known[id] = int32(len(known))
		}
		units[o] = known[id]
	}
	return units
}

// deal puts units, which are observations or stations, into count folds; 0 gives each its own.
// The deal depends on no row order, since a Set's order is that of places and times.
func deal(units []int32, count int) *method.Folds {
	f := &method.Folds{Of: slices.Clone(units), Tested: indices.Below(len(units))}
	total := int(slices.Max(units)) + 1
	if count > 0 && count < total {
		order := fixedRandom().Perm(total)
		for i, unit := range units {
			f.Of[i] = int32(order[unit] % count)
		}
		total = count
	}
	f.Count, f.Single = total, total == len(units)
	return f
}

func fixedRandom() *rand.Rand { return rand.New(rand.NewPCG(1983, 2018)) }

// sample tests at most n observations.
func sample(f *method.Folds, n int) {
	if len(f.Tested) > n {
		fixedRandom().Shuffle(len(f.Tested), func(i, j int) { f.Tested[i], f.Tested[j] = f.Tested[j], f.Tested[i] })
		f.Tested = f.Tested[:n]
		slices.Sort(f.Tested)
	}
}
