package astpsm

import (
	"math"
	"math/bits"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/astpsm/internal/rank"
)

// sieve is the memory of refine.
type sieve struct {
	levels [][]candidate // those in doubt, at each depth
	depth  int

	// The bounds of each candidate's squared distance across a box, as bits, which order as the floats do.
	lows, highs []uint64
	selector    rank.Selector
}

// A region of so few targets is swept: halving it again would cost more than it settles.
const mostSwept = 64

// refine settles the candidates that it can for a whole region, and splits it over those that remain in doubt.
func (s *searcher) refine(r region, candidates []candidate, key uint64) {
	var b box
	s.boxOf(r, &b)
	settled := len(s.chosen)
	if s.depth == len(s.levels) {
		s.levels = append(s.levels, nil)
	}
	s.levels[s.depth] = indices.Resized(s.levels[s.depth], len(candidates))
	doubtful := s.sift(&b, candidates, s.levels[s.depth])
	key += keyOf(s.chosen[settled:])
	switch {
	case len(doubtful) == 0 || len(s.chosen) == s.count:
		s.assign(r, key)
	case r.size() <= mostSwept || b.Low == b.High:
		s.sweep(r, &b, doubtful, key)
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
	centre := b.Centre()
	s.bound(b, &centre, candidates)
	// A candidate is out if enough others are surely nearer, and in if too few others can be as near.
	var outFrom, inBelow uint64 = math.MaxInt64, math.MaxInt64
	if room := s.count - len(s.chosen); room < len(candidates) {
		outFrom, inBelow = s.limits(room)
	}
	if !math.IsInf(s.reach, 1) {
		s.boundByReach(b, &centre, candidates)
	}
	kept := 0
	for first := 0; first < len(candidates); first += 64 {
		last := min(first+64, len(candidates))
		in, possible := rank.MaskBelow(s.highs[first:last], inBelow), rank.MaskBelow(s.lows[first:last], outFrom)
		for mask := in; mask != 0; mask &= mask - 1 {
			s.chosen = append(s.chosen, candidates[first+bits.TrailingZeros64(mask)].id)
		}
		for mask := possible &^ in; mask != 0; mask &= mask - 1 {
			doubtful[kept] = candidates[first+bits.TrailingZeros64(mask)]
			kept++
		}
	}
	return doubtful[:kept]
}

// limits returns one that at least room highs are below, and one that at most room lows are below.
// Among many candidates it is quicker to miss the tightest by a few, and leave those in doubt.
func (s *searcher) limits(room int) (outFrom, inBelow uint64) {
	n := len(s.highs)
	spare := n / 12
	if spare == 0 {
		return s.selector.Kth(s.highs, room-1) + 1, s.selector.Kth(s.lows, room)
	}
	outFrom, found := rank.LimitFor(s.highs, room, min(room+spare, n-1), rank.Least(s.highs), rank.Greatest(s.highs)+1, n)
	if !found {
		outFrom = s.selector.Kth(s.highs, room-1) + 1
	}
	possible := rank.CountBelow(s.lows, outFrom)
	if possible == room {
		return outFrom, outFrom
	}
	inBelow, found = rank.LimitFor(s.lows, max(1, room-spare), room, rank.Least(s.lows), outFrom, possible)
	if !found {
		inBelow = s.selector.Kth(s.lows, room)
	}
	return outFrom, inBelow
}

// bound sets the lows and highs. Across the box a candidate's squared distance, less that of a common pivot,
// changes linearly, and so by a known amount.
func (s *searcher) bound(b *box, centre *position, candidates []candidate) {
	at := s.offsetOf(centre)
	width, height, depth := halfSides(b, centre)
	// The pivot is the centre, but among the candidates: seen from afar they all move alike.
	t := &s.metric.transform
	x, y, z := s.metric.slope(along(&t[0], at.x, at.y, at.z), along(&t[1], at.x, at.y, at.z), along(&t[2], at.x, at.y, at.z))
	within := func(v float64, axis int) float64 { return min(max(v, s.slopes.Low[axis]), s.slopes.High[axis]) }
	spread := func(axis int) float64 { return s.slopes.High[axis] - s.slopes.Low[axis] }
	at.shared += 2 * (s.margin + width*spread(0) + height*spread(1) + depth*spread(2)) // keeps the lows positive

	s.lows, s.highs = indices.Resized(s.lows, len(candidates)), indices.Resized(s.highs, len(candidates))
	lows, highs, margin := s.lows[:len(candidates)], s.highs[:len(candidates)], s.margin
	x, y, z = within(x, 0), within(y, 1), within(z, 2)
	isLevel := depth == 0 && at.z == 0
	for i := range candidates {
		c := &candidates[i]
		slack := width*math.Abs(c.x-x) + height*math.Abs(c.y-y) + margin
		distance := (c.base + at.shared) + (c.x*at.x + c.y*at.y)
		if !isLevel {
			slack, distance = slack+depth*math.Abs(c.z-z), distance+c.z*at.z
		}
		lows[i], highs[i] = math.Float64bits(distance-slack), math.Float64bits(distance+slack)
	}
}

// boundByReach keeps a candidate from being in unless all of a box reaches it, and puts it out if none does.
func (s *searcher) boundByReach(b *box, centre *position, candidates []candidate) {
	at, radius := s.offsetOf(centre), s.metric.radius(b, centre)
	allReach := widened(s.reach, -radius) - roundingSlack*s.reach
	anyReach := widened(s.reach, radius)*(1+roundingSlack) + 2*s.margin
	for i := range candidates {
		distance := candidates[i].distance(at)
		if distance >= allReach {
			s.highs[i] = math.MaxInt64
		}
		if distance > anyReach {
			s.lows[i] = math.MaxInt64
		}
	}
}
