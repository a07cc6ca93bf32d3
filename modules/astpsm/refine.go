package astpsm

import (
	"math"
	"slices"
)

// candidate is a point that may be a neighbour of some targets of a region.
type candidate struct {
	x, y, z float64
	lag     float64 // the square of its scaled time lag
	id      int32
}

// sieve is the memory of refine.
type sieve struct {
	balls      []ball
	candidates []candidate // as gathered
	levels     [][]candidate
	depth      int
	distances  []float64 // of the candidates, squared
	slacks     []float64
	order      []uint64
}

// refine settles the candidates that it can for a whole region, and splits it over those that remain in doubt.
func (s *searcher) refine(r region, candidates []candidate, key uint64) {
	var b box
	s.boxOf(r, &b)
	settled := len(s.chosen)
	if s.depth == len(s.levels) {
		s.levels = append(s.levels, nil)
	}
	doubtful := slices.Grow(s.levels[s.depth][:0], len(candidates))
	s.levels[s.depth] = doubtful
	if b.low == b.high {
		s.chooseAt(&b.low, candidates)
	} else {
		doubtful = s.sift(&b, candidates, doubtful)
	}
	key += keyOf(s.chosen[settled:])
	if len(doubtful) == 0 || len(s.chosen) == s.count {
		s.assign(r, key)
	} else {
		s.depth++
		for _, part := range s.split(r, &b) {
			if part.size() > 0 {
				s.refine(part, doubtful, key)
			}
		}
		s.depth--
	}
	s.chosen = s.chosen[:settled]
}

// measure sets the distances of the candidates from a position. It returns the greatest that the neighbourhood
// has room for, and the next; they are infinite if there is room for all.
func (s *searcher) measure(at *position, candidates []candidate) (last, next float64) {
	n := len(candidates)
	s.distances, s.order = slices.Grow(s.distances[:0], n)[:n], slices.Grow(s.order[:0], n)[:n]
	distances, order, x, y, z := s.distances, s.order, at[0], at[1], at[2]
	for i := range candidates {
		c := &candidates[i]
		distances[i] = squares(c.x-x, c.y-y, c.z-z) + c.lag
		order[i] = math.Float64bits(distances[i])
	}
	room := s.count - len(s.chosen)
	if room >= n {
		return math.Inf(1), math.Inf(1)
	}
	below, above := straddle(order, room)
	return math.Float64frombits(below), math.Float64frombits(above)
}

// chooseAt completes the neighbourhood of one position.
func (s *searcher) chooseAt(at *position, candidates []candidate) {
	last, next := s.measure(at, candidates)
	if last < next || s.reach < last {
		limit, n := min(last, s.reach), len(s.chosen)
		chosen := slices.Grow(s.chosen, len(candidates))[:n+len(candidates)]
		for i, distance := range s.distances {
			chosen[n] = candidates[i].id
			n += 1 - negative(limit-distance)
		}
		s.chosen = chosen[:n]
		return
	}
	var tied []int32
	for i, distance := range s.distances {
		if distance < last {
			s.chosen = append(s.chosen, candidates[i].id)
		} else if distance == last {
			tied = append(tied, candidates[i].id)
		}
	}
	slices.Sort(tied)
	s.chosen = append(s.chosen, tied[:min(len(tied), s.count-len(s.chosen))]...)
}

// sift chooses the candidates that are neighbours everywhere in a box, and returns those that are so in a part.
//
// Across the box a candidate's squared distance, less that of a common pivot, changes linearly, by at most its slack.
func (s *searcher) sift(b *box, candidates, doubtful []candidate) []candidate {
	if len(candidates) == 0 {
		return doubtful
	}
	centre := b.centre()
	last, next := s.measure(&centre, candidates)
	var pivotX, pivotY, pivotZ float64
	for i := range candidates {
		pivotX, pivotY, pivotZ = pivotX+candidates[i].x, pivotY+candidates[i].y, pivotZ+candidates[i].z
	}
	share := 1 / float64(len(candidates))
	pivotX, pivotY, pivotZ = pivotX*share, pivotY*share, pivotZ*share
	side := func(axis int) float64 { return 2 * max(centre[axis]-b.low[axis], b.high[axis]-centre[axis]) }
	width, height, depth := side(0), side(1), side(2)
	diagonal := squares(width, height, depth)

	s.slacks = slices.Grow(s.slacks[:0], len(candidates))[:len(candidates)]
	innerHigh, outerLow := math.Inf(-1), math.Inf(1)
	for i, distance := range s.distances {
		c := &candidates[i]
		slack := width*math.Abs(c.x-pivotX) + height*math.Abs(c.y-pivotY) + depth*math.Abs(c.z-pivotZ)
		slack += roundingSlack * (distance + diagonal + slack)
		s.slacks[i] = slack
		if distance+slack > innerHigh && distance <= last {
			innerHigh = distance + slack
		}
		if distance-slack < outerLow && distance >= next {
			outerLow = distance - slack
		}
	}

	n, kept, limited := len(s.chosen), 0, !math.IsInf(s.reach, 1)
	chosen, doubtful := slices.Grow(s.chosen, len(candidates))[:n+len(candidates)], doubtful[:len(candidates)]
	for i, distance := range s.distances {
		c := &candidates[i]
		in, out := negative(distance+s.slacks[i]-outerLow), negative(innerHigh-(distance-s.slacks[i]))
		if limited {
			at := position{c.x, c.y, c.z}
			in &^= negative(s.reach - b.span(&at))
			out |= negative(s.reach - b.gap(&box{at, at}))
		}
		chosen[n], doubtful[kept] = c.id, *c
		n, kept = n+in, kept+1-in-out
	}
	s.chosen = chosen[:n]
	return doubtful[:kept]
}
