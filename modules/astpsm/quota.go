package astpsm

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// quotas count what the neighbourhood of one target still has room for.
type quotas struct {
	open     sectorSet
	inSector [8]int // how many more each sector may give
	ofID     []int  // how many observations each station id has given
	picked   []int32
	furthest float64 // the squared distance of the last picked
	queue    boxtree.Queue
	vicinity vicinity
}

// A point waits for its turn with its id as the Rank and its sector as the Item. A node waits with this Rank, and so
// comes before the points that it may tie with.
const nodeRank = -1

// contents is what the search under quotas needs to know of a node.
type contents struct {
	inFrame box
	soleID  int32 // the station id of all its observations, or mixedIDs
}

const mixedIDs = -1

func (x *Index) contentsOf(t *boxtree.Tree) []contents {
	all := make([]contents, len(t.Nodes))
	ofID := func(id int32) contents {
		at := x.positionOf(id)
		return contents{box{Low: at, High: at}, x.soleID(id)}
	}
	for i, n := range slices.Backward(t.Nodes) {
		if !n.IsLeaf() {
			all[i] = all[n.Left]
			all[i].add(all[n.Right])
			continue
		}
		all[i] = ofID(t.Order[n.From])
		for _, id := range t.Order[n.From+1 : n.To] {
			all[i].add(ofID(id))
		}
	}
	return all
}

func (c *contents) add(other contents) {
	c.inFrame.Include(&other.inFrame.Low)
	c.inFrame.Include(&other.inFrame.High)
	if c.soleID != other.soleID {
		c.soleID = mixedIDs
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
		s.open = s.sectorsMet(&s.window.tree().contents[0].inFrame, at)
	}
	for sector := range s.inSector {
		s.inSector[sector] = s.count / max(1, s.rule.Sectors)
	}
}

func (s *searcher) pickFromTree(at *position, hidden func(observation int32) bool) {
	inTree, treeError := s.metric.toTree(*at), s.metric.treeError(&box{Low: *at, High: *at})
	t := s.window.tree()
	s.queue = append(s.queue[:0], boxtree.Entry{Rank: nodeRank})
	for len(s.queue) > 0 && s.open != 0 {
		next := s.queue.Pop()
		if next.Rank != nodeRank {
			s.pick(next, hidden)
			continue
		}
		switch n := &t.Nodes[next.Item]; {
		case t.contents != nil && !s.hasRoomFor(&t.contents[next.Item], at):
		case n.IsLeaf():
			s.enqueuePoints(t, n, at)
		default:
			s.enqueueNode(t, n.Left, &inTree, treeError)
			s.enqueueNode(t, n.Right, &inTree, treeError)
		}
	}
}

func (s *searcher) hasRoomFor(c *contents, at *position) bool {
	return !s.isFull(c.soleID) && s.sectorsMet(&c.inFrame, at)&s.open != 0
}

func (s *searcher) isFull(stationID int32) bool {
	return stationID != mixedIDs && s.ofID[stationID] == s.rule.PerStation
}

func (s *searcher) enqueueNode(t *tree, node int32, inTree *position, treeError float64) {
	space, total := t.Nodes[node].Apart(inTree, s.rule.TimeScale)
	if s.metric.anisotropic {
		space, total = widened(space, -treeError)*(1-roundingSlack), widened(total, -treeError)*(1-roundingSlack)
	}
	if space <= s.reach {
		s.queue.Push(boxtree.Entry{Key: total, Rank: nodeRank, Item: node})
	}
}

func (s *searcher) enqueuePoints(t *tree, leaf *boxtree.Node, at *position) {
	for i := leaf.From; i < leaf.To; i++ {
		p := t.Positions[i]
		if s.metric.anisotropic {
			p = s.positionOf(t.Order[i])
		}
		sector := s.sectorOf(p[0]-at[0], p[1]-at[1], p[2]-at[2])
		if s.inSector[sector] == 0 {
			continue
		}
		if space, total := s.apart(&p, at); space <= s.reach {
			s.queue.Push(boxtree.Entry{Key: total, Rank: t.Order[i], Item: int32(sector)})
		}
	}
}

// pick takes those observations of a point for which there is room.
func (s *searcher) pick(p boxtree.Entry, hidden func(observation int32) bool) {
	id, sector := p.Rank, p.Item
	if s.inSector[sector] == 0 {
		return
	}
	before := len(s.picked)
	s.picked = s.appendObservations(s.picked, []int32{id})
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
	s.furthest = p.Key
	s.inSector[sector]--
	if s.inSector[sector] == 0 {
		s.open &^= 1 << sector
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
		if id := s.set.ID[o]; !s.isFull(id) {
			s.ofID[id]++
			kept = append(kept, o)
		}
	}
	return kept
}
