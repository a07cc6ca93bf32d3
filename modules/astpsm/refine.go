package astpsm

import (
	"math"
	"slices"
)

// sieve is the memory of refine.
type sieve struct {
	levels    [][]candidate // those in doubt, at each depth
	depth     int
	distances []float64 // of the candidates, squared
	slacks    []float64
	ranks     []uint64 // the bits of distances, which order as the distances do
}

// A region of so few targets is swept: halving it again would cost more than it settles.
var mostSwept int32 = 16

// refine settles the candidates that it can for a whole region, and splits it over those that remain in doubt.
func (s *searcher) refine(r region, candidates []candidate, key uint64) {
	var b box
	s.boxOf(r, &b)
	settled := len(s.chosen)
	if s.depth == len(s.levels) {
		s.levels = append(s.levels, nil)
	}
	s.levels[s.depth] = resized(s.levels[s.depth], len(candidates))
	doubtful := s.sift(&b, candidates, s.levels[s.depth])
	key += keyOf(s.chosen[settled:])
	switch {
	case len(doubtful) == 0 || len(s.chosen) == s.count:
		s.assign(r, key)
	case r.size() <= mostSwept || b.low == b.high:
		s.sweep(r, doubtful, key)
	default:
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

// sift chooses the candidates that are neighbours everywhere in a box. It returns those that may be so in a part,
// in the memory of doubtful, which is as long as candidates.
func (s *searcher) sift(b *box, candidates, doubtful []candidate) []candidate {
	centre := b.centre()
	at := s.offsetOf(&centre)
	last, next := s.measure(at, candidates)
	innerHigh, outerLow := s.bound(b, &centre, at, candidates, last, next)
	n, kept := len(s.chosen), 0
	chosen := slices.Grow(s.chosen, len(candidates))[:n+len(candidates)]
	distances, slacks := s.distances[:len(candidates)], s.slacks[:len(candidates)]
	if math.IsInf(s.reach, 1) {
		for i := range candidates {
			in, out := negative(distances[i]+slacks[i]-outerLow), negative(innerHigh-(distances[i]-slacks[i]))
			chosen[n], doubtful[kept] = candidates[i].id, candidates[i]
			n, kept = n+in, kept+1-in-out
		}
	} else {
		radius := s.metric.radius(b, &centre)
		allReach := widened(s.reach, -radius) - roundingSlack*s.reach
		anyReach := widened(s.reach, radius)*(1+roundingSlack) + 2*s.margin
		for i, c := range candidates {
			switch {
			case distances[i] < allReach && distances[i]+slacks[i] < outerLow:
				chosen[n], n = c.id, n+1
			case distances[i] <= anyReach && distances[i]-slacks[i] <= innerHigh:
				doubtful[kept], kept = c, kept+1
			}
		}
	}
	s.chosen = chosen[:n]
	return doubtful[:kept]
}

// measure sets the distances of the candidates from a target. It returns the greatest that the neighbourhood
// has room for, and the next; they are infinite if there is room for all.
func (s *searcher) measure(at offset, candidates []candidate) (last, next float64) {
	n := len(candidates)
	s.distances, s.ranks = resized(s.distances, n), resized(s.ranks, n)
	distances, ranks := s.distances[:n], s.ranks[:n]
	for i := range candidates {
		distances[i] = candidates[i].distance(at)
		ranks[i] = math.Float64bits(distances[i])
	}
	room := s.count - len(s.chosen)
	if room >= n {
		return math.Inf(1), math.Inf(1)
	}
	below, above := selectKth(ranks, room)
	return math.Float64frombits(below), math.Float64frombits(above)
}

// bound sets the slacks: across the box a candidate's squared distance, less that of a common pivot, changes
// linearly, by at most so much. It returns the most that a neighbour of the centre reaches, and the least of the others.
func (s *searcher) bound(b *box, centre *position, at offset, candidates []candidate, last, next float64) (innerHigh, outerLow float64) {
	width, height, depth := b.halfSides(centre)
	// The pivot is the centre, but among the candidates: seen from afar they all move alike.
	t := &s.metric.transform
	own := s.metric.slope(along(&t[0], at.x, at.y, at.z), along(&t[1], at.x, at.y, at.z), along(&t[2], at.x, at.y, at.z))
	pivot := s.slopes.nearest(&position{own[0], own[1], own[2]})

	// The bits of a float order as the float does, and integers need no branch.
	s.slacks = resized(s.slacks, len(candidates))
	slacks, margin := s.slacks[:len(candidates)], s.margin
	high, low := int64(0), int64(math.Float64bits(math.Inf(1)))
	for i, distance := range s.distances[:len(candidates)] {
		slope := &candidates[i].slope
		slack := width*math.Abs(slope[0]-pivot[0]) + height*math.Abs(slope[1]-pivot[1]) + depth*math.Abs(slope[2]-pivot[2]) + margin
		slacks[i] = slack
		high = max(high, int64(math.Float64bits(distance+slack))&int64(negative(last-distance)-1))
		low = min(low, int64(math.Float64bits(distance-slack))&^int64(-negative(distance-next))|int64(negative(distance-next))*math.MaxInt64)
	}
	return math.Float64frombits(uint64(high)), math.Float64frombits(uint64(low))
}
