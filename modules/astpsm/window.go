package astpsm

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// window is what targets at one time choose from: the stations with a value in a range of steps or, under the
// Nearest rule, all observations.
type window struct {
	from, to int
	ids      []int32
	tree     func() *tree // built on first use: a global neighbourhood needs none
}

// windows keeps the recent windows of a Set.
type windows struct {
	index  *Index
	byStep func() [][]int32 // the observations of each step

	mutex sync.Mutex
	known map[[2]int]*window
	held  int // points in known
}

func newWindows(index *Index) *windows {
	set := index.set
	return &windows{index: index, known: map[[2]int]*window{}, byStep: sync.OnceValue(func() [][]int32 {
		byStep := make([][]int32, len(set.Times))
		for observation, step := range set.Step {
			byStep[step] = append(byStep[step], int32(observation))
		}
		return byStep
	})}
}

// at returns the window of a time. Steps for which vacant holds count as having no observations; it may be nil.
func (ws *windows) at(time float64, vacant func(step int) bool) *window {
	const mostHeld = 1 << 20
	from, to := ws.steps(time, vacant)
	ws.mutex.Lock()
	defer ws.mutex.Unlock()
	w := ws.known[[2]int{from, to}]
	if w == nil {
		if ws.held > mostHeld {
			clear(ws.known)
			ws.held = 0
		}
		w = ws.open(from, to)
		ws.known[[2]int{from, to}] = w
		ws.held += len(w.ids) + 16
	}
	return w
}

func (ws *windows) steps(time float64, vacant func(step int) bool) (from, to int) {
	times, rule := ws.index.set.Times, &ws.index.rule
	if rule.Nearest > 0 || rule.Times == 0 || rule.Times >= len(times) {
		return 0, len(times)
	}
	from, _ = slices.BinarySearch(times, time)
	to = from
	for taken := 0; taken < rule.Times && to-from < len(times); {
		step := to
		if to == len(times) || from > 0 && earlierWins(times[from-1], time, times[to]) {
			step = from - 1
		}
		from, to = min(from, step), max(to, step+1)
		if vacant == nil || !vacant(step) {
			taken++
		}
	}
	return from, to
}

// earlierWins allows for rounding, since hours counted in days are evenly spaced only on paper.
func earlierWins(earlier, time, later float64) bool {
	const roundings = 4 * 0x1p-52
	return time-earlier <= later-time+roundings*max(math.Abs(earlier), math.Abs(later))
}

func (ws *windows) open(from, to int) *window {
	set, w := ws.index.set, &window{from: from, to: to}
	switch {
	case ws.index.rule.Nearest > 0:
		w.ids = indices.Below(set.Len())
	case to-from == len(set.Times) || set.Len() == len(set.X)*len(set.Times):
		w.ids = indices.Below(len(set.X))
	default:
		for _, observations := range ws.byStep()[from:to] {
			for _, o := range observations {
				w.ids = append(w.ids, set.Station[o])
			}
		}
		slices.Sort(w.ids)
		w.ids = slices.Compact(w.ids)
	}
	w.tree = sync.OnceValue(func() *tree { return ws.index.treeOf(w.ids) })
	return w
}

// tree holds a window's ids as its Order.
type tree struct {
	boxtree.Tree
	contents []contents // by node; nil unless the Rule has quotas
}

func (x *Index) treeOf(ids []int32) *tree {
	const leafSize = 24
	t := &tree{Tree: boxtree.Tree{Positions: make([]position, len(ids)), Order: slices.Clone(ids), TimeScale: x.rule.TimeScale}}
	for i, id := range ids {
		t.Positions[i] = x.metric.toTree(x.positionOf(id))
	}
	t.Build(leafSize)
	if x.hasQuotas() {
		t.contents = x.contentsOf(&t.Tree)
	}
	return t
}
