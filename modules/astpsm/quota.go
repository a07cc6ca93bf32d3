package astpsm

import (
	"math"
	"slices"
)

// quotas count what the neighbourhood of one target still has room for.
type quotas struct {
	open     sectorSet
	inSector [8]int // how many more each sector may give
	ofID     []int  // how many observations each station id has given
	picked   []int32
	furthest float64 // the squared distance of the last picked
	queue    queue
	vicinity vicinity
}

// contents is what the search under quotas needs to know of a node.
type contents struct {
	inFrame box
	soleID  int32 // the station id of all its observations, or mixedIDs
}

const mixedIDs = -1

// describe gives each node of a tree its contents.
func (x *Index) describe(n *node) {
	if n.left != nil {
		x.describe(n.left)
		x.describe(n.right)
		both := *n.left.contents
		both.inFrame.include(&n.right.contents.inFrame.low)
		both.inFrame.include(&n.right.contents.inFrame.high)
		if both.soleID != n.right.contents.soleID {
			both.soleID = mixedIDs
		}
		n.contents = &both
		return
	}
	first := x.positionOf(n.points[0].id)
	n.contents = &contents{inFrame: box{first, first}, soleID: x.soleID(n.points[0].id)}
	for _, p := range n.points[1:] {
		at := x.positionOf(p.id)
		n.contents.inFrame.include(&at)
		if x.soleID(p.id) != n.contents.soleID {
			n.contents.soleID = mixedIDs
		}
	}
}

// soleID returns the station id of all the observations that an id of a window stands for, or mixedIDs.
func (x *Index) soleID(id int32) int32 {
	switch {
	case x.rule.PerStation == 0:
		return mixedIDs
	case x.idsAreObservations():
		return x.set.ID[id]
	}
	series := x.set.ID[x.set.First[id]:x.set.First[id+1]]
	if slices.Min(series) != slices.Max(series) {
		return mixedIDs
	}
	return series[0]
}

// pickInOrder returns the neighbourhood of one target: it meets the points in order of distance, and takes each
// for which there is room. It sees no observation for which hidden holds; that may be nil.
func (s *searcher) pickInOrder(at *position, hidden func(observation int32) bool) []int32 {
	if !s.pickFromVicinity(at, hidden) {
		s.resetQuotas(at)
		s.pickFromTree(at, hidden)
	}
	s.vicinity.needed = math.Inf(1)
	if s.open == 0 {
		s.vicinity.needed = math.Sqrt(s.furthest)
	}
	return s.picked
}

// resetQuotas opens the sectors around a target that may hold a point.
func (s *searcher) resetQuotas(at *position) {
	if s.rule.PerStation > 0 {
		if s.ofID == nil {
			s.ofID = make([]int, slices.Max(s.set.ID)+1)
		}
		for _, o := range s.picked {
			s.ofID[s.set.ID[o]] = 0
		}
	}
	s.open, s.picked, s.furthest = 1, s.picked[:0], 0
	if s.rule.Sectors > 0 {
		s.open = s.sectorsMet(&s.window.tree().contents.inFrame, at)
	}
	for sector := range s.inSector {
		s.inSector[sector] = s.count / max(1, s.rule.Sectors)
	}
}

func (s *searcher) pickFromTree(at *position, hidden func(observation int32) bool) {
	inTree, treeError := s.metric.toTree(*at), s.metric.treeError(&box{*at, *at})
	s.queue = append(s.queue[:0], waiting{node: s.window.tree()})
	for len(s.queue) > 0 && s.open != 0 {
		next := s.queue.pop()
		switch n := next.node; {
		case n == nil:
			s.pick(next, hidden)
		case n.contents != nil && (s.isSpent(n.contents.soleID) || s.sectorsMet(&n.contents.inFrame, at)&s.open == 0):
		case n.left != nil:
			s.enqueueNode(n.left, &inTree, treeError)
			s.enqueueNode(n.right, &inTree, treeError)
		default:
			s.enqueuePoints(n.points, at)
		}
	}
}

func (s *searcher) isSpent(stationID int32) bool {
	return stationID != mixedIDs && s.ofID[stationID] == s.rule.PerStation
}

func (s *searcher) enqueueNode(n *node, inTree *position, treeError float64) {
	space, total := n.apart(inTree, s.rule.TimeScale)
	if s.metric.anisotropic {
		space, total = widened(space, -treeError)*(1-roundingSlack), widened(total, -treeError)*(1-roundingSlack)
	}
	if space <= s.reach {
		s.queue.push(waiting{distance: total, id: -1, node: n})
	}
}

func (s *searcher) enqueuePoints(points []point, at *position) {
	for i := range points {
		p := points[i].at
		if s.metric.anisotropic {
			p = s.positionOf(points[i].id)
		}
		sector := s.sectorOf(p[0]-at[0], p[1]-at[1], p[2]-at[2])
		if s.inSector[sector] == 0 {
			continue
		}
		if space, total := s.apart(&p, at); space <= s.reach {
			s.queue.push(waiting{distance: total, id: points[i].id, sector: uint8(sector)})
		}
	}
}

// pick takes those observations of a point for which there is room.
func (s *searcher) pick(p waiting, hidden func(observation int32) bool) {
	if s.inSector[p.sector] == 0 {
		return
	}
	before := len(s.picked)
	s.picked = s.appendObservations(s.picked, []int32{p.id})
	offered := s.picked[before:]
	if hidden != nil {
		offered = slices.DeleteFunc(offered, hidden)
	}
	if s.rule.PerStation > 0 {
		offered = s.withinIDQuota(offered)
	}
	s.picked = s.picked[:before+len(offered)]
	if len(offered) == 0 {
		return
	}
	s.furthest = p.distance
	s.inSector[p.sector]--
	if s.inSector[p.sector] == 0 {
		s.open &^= 1 << p.sector
	}
}

// withinIDQuota keeps those observations of one place, the nearest in time first, whose station id has room.
func (s *searcher) withinIDQuota(series []int32) []int32 {
	timeOf := func(o int32) float64 { return s.set.Times[s.set.Step[o]] }
	if len(series) > 1 {
		slices.SortFunc(series, func(a, b int32) int {
			if earlierWins(timeOf(min(a, b)), s.time, timeOf(max(a, b))) {
				return int(a - b)
			}
			return int(b - a)
		})
	}
	kept := series[:0]
	for _, o := range series {
		if id := s.set.ID[o]; !s.isSpent(id) {
			s.ofID[id]++
			kept = append(kept, o)
		}
	}
	return kept
}
