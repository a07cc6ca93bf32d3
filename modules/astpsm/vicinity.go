package astpsm

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// vicinity holds all the points in a ball. It serves pickInOrder for one target after another while their
// neighbours lie inside, and sorts by buckets. With the tree and its queue alone, BenchmarkSearch takes
// 2.6 times as long among 102,400 points in 4 sectors.
type vicinity struct {
	of         *window
	centre     position
	radius     float64
	points     []nearPoint
	overflowed bool // the points were too many, and some are missing

	// needed is how far from the last target its furthest neighbour was. It is infinite if there were too few.
	needed float64

	latest []int32 // by bucket: the last point that went in, or -1
	inTurn []boxtree.Entry
}

type nearPoint struct {
	at         position // in the Frame
	id, soleID int32

	// For the current target.
	distance float64
	earlier  int32 // the point that went into its bucket before it, or -1
}

// pickFromVicinity reports whether it completed the neighbourhood.
func (s *searcher) pickFromVicinity(at *position, hidden func(observation int32) bool) bool {
	const tries, spare = 3, 1.3
	v := &s.vicinity
	wanted := v.needed
	if s.rule.Nearest == 0 {
		wanted = min(wanted, math.Sqrt(s.reach))
	}
	for try := 0; try < tries && wanted > 0 && !math.IsInf(wanted, 1); try++ {
		_, moved := s.apart(at, &v.centre)
		covered := v.radius - math.Sqrt(moved)
		if v.of == s.window && v.overflowed && covered > v.radius/2 && spare*spare*wanted > v.radius {
			return false // so would one here
		}
		if v.of != s.window || v.overflowed || covered < wanted || v.radius > spare*spare*wanted {
			covered = spare * wanted
			s.fillVicinity(at, covered)
		}
		if v.overflowed {
			return false
		}
		s.resetQuotas(at)
		s.pickByBuckets(at, covered*covered, hidden)
		if s.open == 0 || s.rule.Nearest == 0 && covered*covered > s.reach*(1+roundingSlack) {
			return true
		}
		wanted = math.Nextafter(covered, math.Inf(1))
	}
	return false
}

// fillVicinity gives up if the points are so many that the tree, which passes over full sectors, is quicker.
func (s *searcher) fillVicinity(centre *position, radius float64) {
	v := &s.vicinity
	v.of, v.centre, v.radius, v.points = s.window, *centre, radius, v.points[:0]
	const spareShare = 1e-6 // far more than the rounding of any lag inside
	treeError := s.metric.treeError(&box{Low: *centre, High: *centre})
	inTree := ball{s.metric.toTree(*centre), widened(radius*radius, 2*treeError) * (1 + spareShare)}
	v.overflowed = !s.addToVicinity(s.window.tree(), 0, &inTree, 32*min(s.count, 1<<10))
}

func (s *searcher) addToVicinity(t *tree, node int32, inTree *ball, most int) bool {
	n, v := &t.Nodes[node], &s.vicinity
	switch {
	case !inTree.meets(&n.Box, s.rule.TimeScale):
		return true
	case !n.IsLeaf():
		return s.addToVicinity(t, n.Left, inTree, most) && s.addToVicinity(t, n.Right, inTree, most)
	}
	positions := t.Positions[n.From:n.To]
	for i, id := range t.Order[n.From:n.To] {
		if inTree.holds(&positions[i], s.rule.TimeScale) {
			v.points = append(v.points, nearPoint{at: positions[i], id: id, soleID: s.soleID(id)})
			if s.metric.anisotropic {
				v.points[len(v.points)-1].at = s.positionOf(id)
			}
		}
	}
	return len(v.points) <= most
}

// pickByBuckets offers pick the points below a squared distance, in order, until no sector is open.
func (s *searcher) pickByBuckets(at *position, limit float64, hidden func(observation int32) bool) {
	v := &s.vicinity
	s.fillBuckets(at, limit)
	for _, latest := range v.latest {
		inTurn := v.inTurn[:0]
		for i := latest; i >= 0; i = v.points[i].earlier {
			p := &v.points[i]
			sector := s.sectorOf(p.at[0]-at[0], p.at[1]-at[1], p.at[2]-at[2])
			if s.inSector[sector] > 0 && !s.isFull(p.soleID) {
				inTurn = append(inTurn, boxtree.Entry{Key: p.distance, Rank: p.id, Item: int32(sector)})
			}
		}
		if len(inTurn) == 0 {
			continue
		}
		if len(inTurn) > 1 {
			slices.SortFunc(inTurn, boxtree.Compare)
		}
		for _, p := range inTurn {
			s.pick(p, hidden)
		}
		v.inTurn = inTurn
		if s.open == 0 {
			return
		}
	}
}

func (s *searcher) fillBuckets(at *position, limit float64) {
	v := &s.vicinity
	buckets := len(v.points)/4 + 1
	v.latest = indices.Resized(v.latest, buckets)
	latest, perSquare := v.latest, float64(buckets)/limit
	for i := range latest {
		latest[i] = -1
	}
	// This is apart, spelt out, since it is not inlined.
	points, target, t, anisotropic := v.points, *at, &s.metric.transform, s.metric.anisotropic
	for i := range points {
		p := &points[i]
		x, y, z := p.at[0]-target[0], p.at[1]-target[1], p.at[2]-target[2]
		if anisotropic {
			x, y, z = along(&t[0], x, y, z), along(&t[1], x, y, z), along(&t[2], x, y, z)
		}
		space, lag := boxtree.Squares(x, y, z), s.rule.TimeScale*(p.at[timeAxis]-target[timeAxis])
		p.distance = space + float64(lag*lag)
		if bucket := p.distance * perSquare; bucket < float64(buckets) && space <= s.reach {
			p.earlier = latest[int(bucket)]
			latest[int(bucket)] = int32(i)
		}
	}
}
