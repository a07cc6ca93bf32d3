package astpsm

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/modules/stdom"
)

// Rule defines a neighbourhood. The zero Rule takes every observation.
type Rule struct {
	// Stations and Times take the distinct times nearest the target's, the stations nearest the target among those
	// with a value at one of these times, and every value at their crossings. 0 means all.
	Stations, Times int
	// Nearest, if above 0, replaces them: that many observations by h² + (TimeScale u)².
	Nearest   int
	TimeScale float64

	MaxDistance float64 // in space; 0 for no limit
	Min         int     // the fewest observations that give a target a value; 0 means 1
}

// Index finds the neighbourhoods of one Set.
type Index struct {
	set       *stdom.Set
	rule      Rule
	count     int     // of the stations or observations wanted
	reach     float64 // the square of MaxDistance
	windows   *windows
	memo      memo
	searchers sync.Pool
}

// New prepares the search of a Set.
func New(set *stdom.Set, rule Rule) *Index {
	if !set.Timed && rule.Nearest > 0 {
		rule.Stations, rule.Nearest = rule.Nearest, 0
	}
	if rule.Nearest == 0 {
		rule.TimeScale = 0
	}
	x := &Index{set: set, rule: rule, count: cmp.Or(rule.Nearest, rule.Stations, math.MaxInt32), reach: math.Inf(1)}
	if rule.MaxDistance > 0 {
		x.reach = rule.MaxDistance * rule.MaxDistance
	}
	x.windows = newWindows(set, rule)
	x.searchers.New = func() any { return &searcher{Index: x} }
	return x
}

// Search groups the targets by neighbourhood. It overwrites groups, and reuses their memory.
func (x *Index) Search(ctx context.Context, targets *stdom.Targets, groups *Groups) error {
	s := x.start(ctx, targets, groups)
	defer s.release()
	switch {
	case targets.Len() == 0:
	case targets.Columns > 0 && targets.Z == nil && targets.Times == nil:
		return s.searchGrid()
	default:
		s.listTargets()
		slices.SortStableFunc(s.listed[:len(targets.Times)], func(a, b point) int {
			return cmp.Compare(targets.Times[a.id], targets.Times[b.id])
		})
		for from, to := 0, 0; from < len(s.listed); from = to {
			time := targets.TimeOf(int(s.listed[from].id))
			for to = from + 1; to < len(s.listed) && targets.TimeOf(int(s.listed[to].id)) == time; {
				to++
			}
			s.searchAt(time, run(from, to))
		}
	}
	return s.finish()
}

// takesAll reports whether every target gets all of a window's stations.
func (x *Index) takesAll(w *window) bool { return x.count >= len(w.ids) && math.IsInf(x.reach, 1) }
