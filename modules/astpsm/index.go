package astpsm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/fault"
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

	// Transform turns a lag east, north and up into one whose length is the distance h, for MaxDistance too.
	// The zero matrix means plain distance.
	Transform [3][3]float64

	// Sectors is 0, 4 or 8. Each sector gives at most Stations / Sectors (or Nearest / Sectors), rounded down.
	// Four are split along x and y. Eight are also split along z where the Set has one, and otherwise along the
	// diagonals. An observation on a border goes east, or else north or up. The Transform does not turn them.
	Sectors int

	// PerStation, if above 0, is the most observations with the same Set.ID. The nearest are taken, and of one
	// place those nearest in time. One that is passed over uses up no room.
	PerStation int
}

// TooLargeError reports neighbourhoods that together hold more observations than Groups can list.
type TooLargeError struct {
	Observations int // in the one that no longer fitted
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("neighbourhoods of %d observations are too large to list; take fewer neighbours, or limit their distance", e.Observations)
}

// Is marks the error as one of wrong input.
func (e *TooLargeError) Is(target error) bool { return target == fault.ErrInput }

// Index finds the neighbourhoods of one Set.
type Index struct {
	set       *stdom.Set
	rule      Rule
	misuse    error   // what is wrong with the Rule; every search returns it
	count     int     // of the stations or observations wanted
	reach     float64 // the square of MaxDistance
	metric    metric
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
	if rule.Nearest == 0 && rule.Stations == 0 {
		rule.Sectors = 0 // each would give all that it has
	}
	x := &Index{set: set, rule: rule, count: cmp.Or(rule.Nearest, rule.Stations, math.MaxInt32), reach: math.Inf(1)}
	if rule.MaxDistance > 0 {
		x.reach = rule.MaxDistance * rule.MaxDistance
	}
	x.misuse = x.checkRule()
	x.metric = newMetric(set, rule.Transform)
	x.windows = newWindows(x)
	x.searchers.New = func() any { return &searcher{Index: x} }
	return x
}

func (x *Index) checkRule() error {
	switch rule := x.rule; {
	case rule.Sectors != 0 && rule.Sectors != 4 && rule.Sectors != 8:
		return fmt.Errorf("astpsm: %d sectors; give 0, 4 or 8", rule.Sectors)
	case x.count < rule.Sectors:
		return fmt.Errorf("astpsm: %d neighbours cannot come from %d sectors; give at least one for each", x.count, rule.Sectors)
	case rule.PerStation > 0 && x.set.ID == nil:
		return fmt.Errorf("astpsm: a limit of %d for each station id needs a Set with ids", rule.PerStation)
	}
	return nil
}

// Search groups the targets by neighbourhood. It overwrites groups, and reuses their memory.
func (x *Index) Search(ctx context.Context, targets *stdom.Targets, groups *Groups) error {
	if x.misuse != nil {
		return x.misuse
	}
	s := x.start(ctx, targets, groups)
	defer s.release()
	if x.isLevelGrid(targets) {
		return s.searchGrid()
	}
	s.listTargets(true)
	for from, to := 0, 0; from < targets.Len(); from = to {
		time := targets.TimeOf(int(s.listed.Order[from]))
		for to = from + 1; to < targets.Len() && targets.TimeOf(int(s.listed.Order[to])) == time; {
			to++
		}
		s.searchAt(time, run(from, to))
	}
	return s.finish()
}

// isLevelGrid reports whether the targets are rows of a grid along the Frame's axes, at one level and time.
func (x *Index) isLevelGrid(t *stdom.Targets) bool {
	if t.Len() == 0 || t.Columns == 0 || t.Times != nil || x.set.Frame.Geographic() {
		return false
	}
	return !slices.ContainsFunc(t.Z, func(z float64) bool { return z != t.Z[0] })
}

// hasQuotas reports whether a near observation can be passed over for a further one.
func (x *Index) hasQuotas() bool { return x.rule.Sectors > 0 || x.rule.PerStation > 0 }

// takesAll reports whether every target gets all of a window's stations.
func (x *Index) takesAll(w *window) bool {
	return x.count >= len(w.ids) && math.IsInf(x.reach, 1) && !x.hasQuotas()
}

// idsAreObservations tells what the ids in a window stand for. Otherwise they are stations, each with a series.
func (x *Index) idsAreObservations() bool { return x.rule.Nearest > 0 || !x.set.Timed }

// positionOf returns the place of an id in the Frame and, under the Nearest rule, its time.
func (x *Index) positionOf(id int32) position {
	var time float64
	if x.rule.Nearest > 0 {
		id, time = x.set.Station[id], x.set.Times[x.set.Step[id]]
	}
	east, north, up := x.set.Sites.At(int(id))
	return position{east, north, up, time}
}

// apart returns the squared distances that decide: in space, and with time added.
func (x *Index) apart(p, target *position) (space, total float64) {
	space = x.metric.squared(p[0]-target[0], p[1]-target[1], p[2]-target[2])
	lag := x.rule.TimeScale * (p[timeAxis] - target[timeAxis])
	return space, space + float64(lag*lag)
}
