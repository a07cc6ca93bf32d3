package vecchia

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// leafSearch finds the predecessors of all the points of a leaf in one list of candidates. The last leaf tells it
// how far to look. Where that fails, a boxtree.Query takes over; with that alone, BenchmarkMillion takes 2.4 times as long.
type leafSearch struct {
	tree  *boxtree.Tree
	query boxtree.Query
	graph *Graph
	begin int32 // the first point that it serves

	reach      float64 // squared: the candidates hold all the points that are so near the leaf
	candidates []candidate
	inReach    []match
	sorted     []match
}

type candidate struct {
	at    boxtree.Position
	point int32
}

func (s *leafSearch) serve(leaf *boxtree.Node) {
	const spare, mostCandidatesEach = 1.15, 32
	points := s.tree.Order[leaf.From:leaf.To]
	last := slices.Max(points)
	if last < s.begin {
		return
	}
	s.candidates = s.candidates[:0]
	if !s.collect(&s.tree.Nodes[0], leaf, last, mostCandidatesEach*s.graph.Width) {
		s.candidates = s.candidates[:0]
	}
	var furthest float64
	for i, point := range points {
		if point < s.begin {
			continue
		}
		at := &s.tree.Positions[int(leaf.From)+i]
		nearest := s.nearestCandidates(at, point)
		if nearest == nil {
			nearest = s.searchAlone(at, point)
		}
		s.graph.set(point, nearest)
		if len(nearest) > 0 {
			furthest = max(furthest, nearest[len(nearest)-1].squared)
		}
	}
	s.reach = spare * furthest
	if !(s.reach > 1e-300 && s.reach < 1e300) {
		s.reach = 0 // the buckets' scale would overflow
	}
}

// collect lists the points before the last that are in reach of a leaf. It gives up if they are too many.
func (s *leafSearch) collect(n, leaf *boxtree.Node, last int32, most int) bool {
	switch {
	case !(n.Gap(&leaf.Low, &leaf.High) < s.reach):
		return true
	case !n.IsLeaf():
		return s.collect(&s.tree.Nodes[n.Left], leaf, last, most) && s.collect(&s.tree.Nodes[n.Right], leaf, last, most)
	}
	for i := n.From; i < n.To; i++ {
		if point, at := s.tree.Order[i], &s.tree.Positions[i]; point < last && leaf.Gap(at, at) < s.reach {
			s.candidates = append(s.candidates, candidate{*at, point})
		}
	}
	return len(s.candidates) <= most
}

// nearestCandidates returns nil if too few predecessors are in reach.
func (s *leafSearch) nearestCandidates(at *boxtree.Position, before int32) []match {
	s.inReach = slices.Grow(s.inReach[:0], len(s.candidates))[:len(s.candidates)]
	inReach, reach, kept := s.inReach, s.reach, 0
	for i := range s.candidates {
		c := &s.candidates[i]
		squared := at.Squared(&c.at)
		inReach[kept] = match{squared, c.point}
		// Sign bits stand in for comparisons, which the CPU would often mispredict.
		kept += int(math.Float64bits(squared-reach)>>63) & int(uint32(c.point-before)>>31)
	}
	if kept < s.graph.Width {
		return nil
	}
	return s.sortNearest(inReach[:kept])
}

// sortNearest puts the matches into buckets by distance, and then sorts as many buckets as fill a row.
func (s *leafSearch) sortNearest(matches []match) []match {
	const buckets = 128
	var ends [buckets + 1]int32
	scale := (buckets - 1) / s.reach
	for _, m := range matches {
		ends[int(m.squared*scale)+1]++
	}
	for bucket := range buckets {
		ends[bucket+1] += ends[bucket]
	}
	s.sorted = slices.Grow(s.sorted[:0], len(matches))[:len(matches)]
	sorted, width := s.sorted, s.graph.Width
	for _, m := range matches {
		end := &ends[int(m.squared*scale)]
		sorted[*end] = m
		*end++
	}
	for i := range int(ends[int(sorted[width-1].squared*scale)]) {
		m, j := sorted[i], i
		for ; j > 0 && sorted[j-1].squared > m.squared; j-- {
			sorted[j] = sorted[j-1]
		}
		sorted[j] = m
	}
	return sorted[:width]
}

type match struct {
	squared float64
	point   int32
}

// searchAlone asks the tree. Its way with ties is part of what a seed's realisations rest on.
func (s *leafSearch) searchAlone(at *boxtree.Position, before int32) []match {
	s.query.Count, s.query.Reach, s.query.FirstMet = s.graph.Width, math.Inf(1), true
	s.query.Admit = func(point int32) bool { return point < before }
	found := s.query.Nearest(s.tree, at)
	slices.SortFunc(found, boxtree.Compare)
	s.sorted = s.sorted[:0]
	for _, e := range found {
		s.sorted = append(s.sorted, match{e.Key, s.tree.Order[e.Item]})
	}
	return s.sorted
}
