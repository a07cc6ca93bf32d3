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
	gathered   box         // around them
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
func (s *searcher) sift(b *box, candidates, doubtful []candidate) []candidate {
	if len(candidates) == 0 {
		return doubtful
	}
	centre := b.centre()
	last, next := s.measure(&centre, candidates)
	innerHigh, outerLow := s.bound(b, &centre, candidates, last, next)
	n, kept := len(s.chosen), 0
	chosen, doubtful := slices.Grow(s.chosen, len(candidates))[:n+len(candidates)], doubtful[:len(candidates)]
	distances, slacks := s.distances[:len(candidates)], s.slacks[:len(candidates)]
	if !math.IsInf(s.reach, 1) {
		for i, c := range candidates {
			at := position{c.x, c.y, c.z}
			if b.gap(&box{at, at}) > s.reach {
				continue
			}
			if distances[i]+slacks[i] < outerLow && b.span(&at) <= s.reach {
				chosen[n], n = c.id, n+1
			} else if distances[i]-slacks[i] <= innerHigh {
				doubtful[kept], kept = c, kept+1
			}
		}
	} else {
		for i := range candidates {
			in, out := negative(distances[i]+slacks[i]-outerLow), negative(innerHigh-(distances[i]-slacks[i]))
			chosen[n], doubtful[kept] = candidates[i].id, candidates[i]
			n, kept = n+in, kept+1-in-out
		}
	}
	s.chosen = chosen[:n]
	return doubtful[:kept]
}

// bound sets the slacks: across the box a candidate's squared distance, less that of a common pivot, changes
// linearly, by at most so much. It returns the most that a neighbour of the centre reaches, and the least of the others.
func (s *searcher) bound(b *box, centre *position, candidates []candidate, last, next float64) (innerHigh, outerLow float64) {
	side := func(axis int) float64 {
		return 2 * max(centre[axis]-b.low[axis], b.high[axis]-centre[axis]) * (1 + roundingSlack)
	}
	width, height, depth := side(0), side(1), side(2)
	least, pivot := roundingSlack*squares(width, height, depth), s.gathered.nearest(centre)

	// The bits of a float order as the float does, and integers need no branch.
	s.slacks = slices.Grow(s.slacks[:0], len(candidates))[:len(candidates)]
	slacks, high, low := s.slacks, int64(0), int64(math.Float64bits(math.Inf(1)))
	for i, distance := range s.distances[:len(candidates)] {
		c := &candidates[i]
		slack := width*math.Abs(c.x-pivot[0]) + height*math.Abs(c.y-pivot[1]) + depth*math.Abs(c.z-pivot[2]) + roundingSlack*distance + least
		slacks[i] = slack
		high = max(high, int64(math.Float64bits(distance+slack))&int64(negative(last-distance)-1))
		low = min(low, int64(math.Float64bits(distance-slack))&^int64(-negative(distance-next))|int64(negative(distance-next))*math.MaxInt64)
	}
	return math.Float64frombits(uint64(high)), math.Float64frombits(uint64(low))
}
