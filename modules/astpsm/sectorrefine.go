package astpsm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// sectorSieve is the memory of refineSectors, which is refine for a Rule with sectors and no limit on station ids.
// Target by target, BenchmarkSearch takes 2.4 times as long among 2,000 points, and longer still among fewer.
type sectorSieve struct {
	byDepth [][]sectorCandidate
	covered float64 // the candidates hold every point within this distance of a target
}

type sectorCandidate struct {
	at              position // in the Frame
	space, distance float64  // squared, from the position last measured
	id              int32
}

func (c *sectorCandidate) turn() boxtree.Entry { return boxtree.Entry{Key: c.distance, Rank: c.id} }

// sectorRoom is how many more each sector may give.
type sectorRoom [8]int

// searchSectors serves a region from one list of candidates, if that is worth while.
func (s *searcher) searchSectors(r region, b *box) outcome {
	const fewPoints, spare = 512, 1.4
	const cellsToShare = 40 // along a neighbourhood's radius; with fewer, targets are quicker alone
	centre, tree := b.Centre(), s.window.tree()
	radius := s.metric.radius(b, &centre)
	cell := radius * math.Sqrt(2/float64(r.size()))
	if s.vicinity.needed < cellsToShare*cell/2 {
		return unshared // as the last target shows
	}
	s.pickInOrder(&centre, nil)
	needed := s.vicinity.needed
	if s.rule.Nearest == 0 {
		needed = min(needed, math.Sqrt(s.reach))
	}
	takesTree := len(tree.Order) <= fewPoints
	if takesTree {
		needed = min(needed, math.Sqrt(furthestIn(&tree.Nodes[0].Box, &tree.Nodes[0].Low)))
	}
	if needed < cellsToShare*cell || math.IsInf(needed, 1) {
		return unshared
	}
	candidates := s.candidatesAt(0)
	if takesTree {
		s.covered = math.Inf(1)
		for _, id := range tree.Order {
			candidates = append(candidates, sectorCandidate{at: s.positionOf(id), id: id})
		}
	} else {
		s.covered = spare * needed
		s.fillVicinity(&centre, s.covered+radius)
		if s.vicinity.overflowed {
			return tooMany
		}
		for _, p := range s.vicinity.points {
			candidates = append(candidates, sectorCandidate{at: p.at, id: p.id})
		}
	}
	s.byDepth[0] = candidates
	var room sectorRoom
	for sector := range s.rule.Sectors {
		room[sector] = s.count / s.rule.Sectors
	}
	s.refineSectors(r, candidates, room, s.timeKey(), 1)
	return gathered
}

// candidatesAt returns an empty list in the memory of a depth.
func (v *sectorSieve) candidatesAt(depth int) []sectorCandidate {
	if depth == len(v.byDepth) {
		v.byDepth = append(v.byDepth, nil)
	}
	return v.byDepth[depth][:0]
}

func (s *searcher) refineSectors(r region, candidates []sectorCandidate, room sectorRoom, key uint64, depth int) {
	var b box
	s.boxOf(r, &b)
	settled := len(s.chosen)
	doubtful := s.siftSectors(&b, append(s.candidatesAt(depth), candidates...), &room)
	s.byDepth[depth] = doubtful
	key += keyOf(s.chosen[settled:])
	switch {
	case room == sectorRoom{} || len(doubtful) == 0 && s.coversAll():
		s.assign(r, key)
	case r.size() <= mostUnsplit || b.Low == b.High:
		for target, at := range s.targetsOf(r) {
			s.completeSectors(target, &at, doubtful, room, key)
		}
	default:
		for _, part := range s.split(r, &b) {
			if part.size() > 0 {
				s.refineSectors(part, doubtful, room, key, depth+1)
			}
		}
	}
	s.chosen = s.chosen[:settled]
}

// coversAll reports whether the candidates hold every point that could be a neighbour.
func (s *searcher) coversAll() bool {
	return math.IsInf(s.covered, 1) || s.rule.Nearest == 0 && s.covered*s.covered > s.reach
}

// siftSectors chooses the candidates that are neighbours everywhere in a box, and keeps those that may be so in a
// part. Across the box, a distance differs from that at the centre by at most the box's radius.
func (s *searcher) siftSectors(b *box, candidates []sectorCandidate, room *sectorRoom) []sectorCandidate {
	if len(candidates) == 0 {
		return candidates
	}
	centre := b.Centre()
	s.sortFrom(&centre, candidates)
	radius := s.metric.radius(b, &centre)
	radius += 1e-9 * (radius + math.Sqrt(candidates[len(candidates)-1].distance)) // far more than any rounding
	allReach, anyReach := widened(s.reach, -radius), widened(s.reach, radius)
	// sectorsOf returns those that a candidate lies in for some target, and the one for all targets, or else -1.
	sectorsOf := func(c *sectorCandidate) (some sectorSet, sole int) {
		if c.space > anyReach {
			return 0, -1
		}
		some = s.sectorsSeen(&c.at, b)
		if some&(some-1) != 0 || c.space >= allReach {
			return some, -1
		}
		return some, bits.TrailingZeros8(uint8(some))
	}

	// A candidate is out of a sector if enough others are surely nearer there, and in if too few others can be.
	var inBelow, outAbove [8]float64
	var possible, certain sectorRoom
	for sector, left := range room {
		inBelow[sector], outAbove[sector] = widened(s.covered*s.covered, -radius), math.Inf(1)
		if left == 0 {
			outAbove[sector] = -1
		}
	}
	for i := range candidates {
		c := &candidates[i]
		some, sole := sectorsOf(c)
		for ; some != 0; some &= some - 1 {
			sector := bits.TrailingZeros8(uint8(some))
			possible[sector]++
			if possible[sector] == room[sector]+1 {
				inBelow[sector] = min(inBelow[sector], widened(c.distance, -2*radius))
			}
		}
		if sole >= 0 {
			certain[sole]++
			if certain[sole] == room[sole] {
				outAbove[sole] = widened(c.distance, 2*radius)
			}
		}
	}
	doubtful := candidates[:0]
	for i := range candidates {
		c := &candidates[i]
		some, sole := sectorsOf(c)
		if sole >= 0 && c.distance < inBelow[sole] {
			s.chosen = append(s.chosen, c.id)
			room[sole]--
			continue
		}
		for ; some != 0; some &= some - 1 {
			if c.distance <= outAbove[bits.TrailingZeros8(uint8(some))] {
				doubtful = append(doubtful, *c)
				break
			}
		}
	}
	return doubtful
}

// completeSectors settles the doubtful for one target. If its neighbours may lie beyond them, it is searched alone.
func (s *searcher) completeSectors(target region, at *position, doubtful []sectorCandidate, room sectorRoom, key uint64) {
	settled := len(s.chosen)
	s.sortFrom(at, doubtful)
	for i := 0; i < len(doubtful) && doubtful[i].distance <= s.covered*s.covered; i++ {
		c := &doubtful[i]
		sector := s.sectorOf(c.at[0]-at[0], c.at[1]-at[1], c.at[2]-at[2])
		if room[sector] > 0 && c.space <= s.reach {
			s.chosen = append(s.chosen, c.id)
			room[sector]--
		}
	}
	var unfilled sectorSet
	for sector, left := range room {
		unfilled |= sectorSet(min(left, 1)) << sector
	}
	if unfilled == 0 || s.coversAll() || unfilled&s.sectorsMet(&s.window.tree().contents[0].inFrame, at) == 0 {
		s.assign(target, key+keyOf(s.chosen[settled:]))
	} else {
		s.searchAlone(target, at, nil)
	}
	s.chosen = s.chosen[:settled]
}

// sortFrom orders candidates by their distance from a position. They come nearly in order, from one close by.
func (s *searcher) sortFrom(at *position, candidates []sectorCandidate) {
	for i := range candidates {
		c := &candidates[i]
		c.space, c.distance = s.apart(&c.at, at)
	}
	const mostInserted = 96
	if len(candidates) > mostInserted {
		slices.SortFunc(candidates, func(a, b sectorCandidate) int { return boxtree.Compare(a.turn(), b.turn()) })
		return
	}
	for i := 1; i < len(candidates); i++ {
		c, j := candidates[i], i
		for ; j > 0 && c.turn().Before(candidates[j-1].turn()); j-- {
			candidates[j] = candidates[j-1]
		}
		candidates[j] = c
	}
}
