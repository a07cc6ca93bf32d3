package stvmfm

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// pairPlan lists the pairs of a sample variogram as rectangles over a sequence of observations.
type pairPlan struct {
	observations   []int32
	rectangles     []int32 // four numbers each: it pairs every i in [a, b) with every j in [c, d) above i
	first          []int32 // item k has the rectangles first[k] to first[k+1]-1
	group          []int   // by item: the variogram that it adds to
	load, mostLoad int     // the pairs of the last item, and of a full one
}

// itemTurns keeps a work-item short enough for every driver, and its sums accurate in single precision.
const itemTurns = 56_000

// pairTurns bounds the turns of a kernel's loops for one pair, which may be a rectangle of its own.
func pairTurns(layers int) int { return 8 + layers }

func (p *pairPlan) add(group, a, b, c, d int) {
	for ; c < d; c += p.mostLoad {
		width := min(d-c, p.mostLoad)
		rows := p.mostLoad / width
		for row := a; row < min(b, c+width-1); row += rows {
			height := min(rows, b-row)
			if len(p.group) == 0 || p.group[len(p.group)-1] != group || p.load+height*width > p.mostLoad {
				p.first, p.group, p.load = append(p.first, int32(len(p.rectangles)/4)), append(p.group, group), 0
			}
			p.rectangles = append(p.rectangles, int32(row), int32(row+height), int32(c), int32(c+width))
			p.load += height * width
		}
	}
}

// A layout orders some observations, and returns a walk over the rectangles that hold their pairs.
type (
	layout func(observations []int32) (ordered []int32, rectangles walk)
	walk   func(visit func(group, a, b, c, d int))
)

// pairBudget is the most pairs that one pass looks at: all those of 10,000 points.
const pairBudget = 5e7

// planPairs thins the n observations at random until the layout has about pairBudget pairs at most, and returns the
// share that it kept. Every pair has the same chance, so no bin is biased.
func planPairs(n, layers int, arrange layout) (plan *pairPlan, share float64) {
	const pilot = 1 << 17
	share = min(1, pilot/float64(n))
	ordered, rectangles := arrange(thinned(n, share))
	var pairs float64
	rectangles(func(_, a, b, c, d int) {
		pairs += float64(b-a) * float64(d-c)
		if c == a {
			pairs -= float64(b-a) * float64(b-a+1) / 2
		}
	})
	if affordable := min(1, share*math.Sqrt(pairBudget/pairs)); affordable != share {
		share = affordable
		ordered, rectangles = arrange(thinned(n, share))
	}
	plan = &pairPlan{observations: ordered, mostLoad: max(itemTurns/pairTurns(layers), 1)}
	rectangles(plan.add)
	return plan, share
}

// sortedByKey is a stable counting sort. The observations of key k end up at start[k] to start[k+1]-1.
func sortedByKey(observations []int32, keys int, key func(observation int32) int) (sorted []int32, start []int) {
	start = make([]int, keys+2)
	for _, o := range observations {
		start[key(o)+2]++
	}
	for k := range keys {
		start[k+2] += start[k+1]
	}
	sorted = make([]int32, len(observations))
	for _, o := range observations {
		next := &start[key(o)+1]
		sorted[*next] = o
		*next++
	}
	return sorted, start[:keys+1]
}

// byCell pairs the observations in adjoining cells of a grid at least reach wide.
func (s *survey) byCell(reach float64) layout {
	const mostCells = 1024 // along a side
	x, y := s.Sites.X, s.Sites.Y
	left, bottom := floats.Min(x), floats.Min(y)
	width, height := floats.Max(x)-left, floats.Max(y)-bottom
	side := max(reach*1.001, max(width, height)/mostCells)
	columns, rows := int(width/side)+1, int(height/side)+1
	return func(observations []int32) ([]int32, walk) {
		ordered, start := sortedByKey(observations, columns*rows, func(o int32) int {
			station := s.Station[o]
			return int((y[station]-bottom)/side)*columns + int((x[station]-left)/side)
		})
		return ordered, func(visit func(group, a, b, c, d int)) {
			for cell := range columns * rows {
				before, after := min(cell%columns, 1), min(columns-cell%columns, 2)
				a, b := start[cell], start[cell+1]
				visit(0, a, b, a, start[cell+after])
				if above := cell + columns; above < columns*rows {
					visit(0, a, b, start[above-before], start[above+after])
				}
			}
		}
	}
}

// byLag pairs the observations whose times differ by a lag. Its groups are the lags.
func (s *survey) byLag(observations []int32) ([]int32, walk) {
	return s.withinEach(1, func(int32) int { return 0 }, s.lags)(observations)
}

// withinEach pairs the observations that have the same key, and whose times differ by a lag. Its groups are the lags.
func (s *survey) withinEach(keys int, key func(observation int32) int, lags []lagClass) layout {
	return func(observations []int32) ([]int32, walk) {
		byTime, _ := sortedByKey(observations, len(s.Times), func(o int32) int { return int(s.Step[o]) })
		ordered, start := sortedByKey(byTime, keys, key)
		return ordered, func(visit func(group, a, b, c, d int)) {
			for group, class := range lags {
				for k := range keys {
					for a, end := start[k], start[k+1]; a < end; {
						_, contemporaries := s.partners(ordered[a:end], sameTime[0])
						c, d := s.partners(ordered[a:end], class)
						visit(group, a, a+contemporaries, a+c, a+d)
						a += contemporaries
					}
				}
			}
		}
	}
}

// partners returns the range of a series in time order that lies a lag after its first observation.
func (s *survey) partners(series []int32, class lagClass) (from, to int) {
	start := s.time(series[0])
	beyond := func(limit float64) int {
		return sort.Search(len(series), func(i int) bool { return s.time(series[i])-start > limit })
	}
	return beyond(class.low), beyond(class.high)
}
