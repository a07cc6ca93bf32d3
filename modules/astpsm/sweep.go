package astpsm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/astpsm/internal/rank"
)

// sweeper ranks the candidates that remain in doubt, target by target. It works in single precision, and leaves near
// ties to the distances that decide.
type sweeper struct {
	doubtful    []candidate
	functions   []rank.Function // their squared distances across the region
	keys        []uint64        // their shares of a group's key
	uncertainty float32         // of a function's value

	ranking rank.Ranking
	nearest []uint32        // a bit for each of the doubtful that is among the current target's nearest
	tied    []boxtree.Entry // of the doubtful: the squared distance that decides, the id and the slot
}

// sweep completes the neighbourhood of each target of a region. The key is that of the chosen.
func (s *searcher) sweep(r region, b *box, doubtful []candidate, key uint64) {
	room := s.count - len(s.chosen)
	centre := b.Centre()
	perSide := s.prepareSweep(b, &centre, doubtful)
	takesAll, hasReach := room >= len(doubtful), !math.IsInf(s.reach, 1)
	group, isKnown := int32(noGroup), false
	var targets [rank.Lanes]region
	var at [rank.Lanes]position
	var places rank.Places
	for column, row := r.left, r.top; row < r.bottom; {
		lanes := 0
		for ; lanes < rank.Lanes && row < r.bottom; lanes++ {
			targets[lanes], at[lanes] = region{column, column + 1, row, row + 1}, s.targetAt(column, row)
			for axis := range places {
				places[axis][lanes] = float32((at[lanes][axis] - centre[axis]) * perSide[axis])
			}
			column++
			if column == r.right {
				column, row = r.left, row+1
			}
		}
		if !takesAll {
			s.ranking.Rank(s.functions, &places, room, s.uncertainty)
		}
		for lane := range lanes {
			changed := !takesAll && s.takeLane(lane, &at[lane], room)
			if changed || hasReach || !isKnown {
				group, isKnown = s.groupOfNearest(&at[lane], key), true
			}
			s.join(targets[lane], group)
		}
	}
}

// prepareSweep sets the functions, and makes all the doubtful the nearest. It returns the factors that turn a step
// from the centre into a place of rank.
func (s *searcher) prepareSweep(b *box, centre *position, doubtful []candidate) (perSide [3]float64) {
	s.doubtful, s.functions, s.keys = doubtful, indices.Resized(s.functions, len(doubtful)), indices.Resized(s.keys, len(doubtful))
	width, height, depth := halfSides(b, centre)
	at := s.offsetOf(centre)
	// Taking away one candidate's distance keeps the order, and spends the few digits on what differs.
	first := &doubtful[0]
	firstDistance := first.distance(at)
	largest := s.margin
	for i := range doubtful {
		c := &doubtful[i]
		size := math.Abs(c.distance(at)-firstDistance) + width*math.Abs(c.x-first.x) + height*math.Abs(c.y-first.y) + depth*math.Abs(c.z-first.z)
		if size > largest {
			largest = size
		}
	}
	scale := inverse(largest)
	for i := range doubtful {
		c := &doubtful[i]
		s.functions[i] = rank.Function{
			Base:  float32((c.distance(at) - firstDistance) * scale),
			Slope: [3]float32{float32(width * (c.x - first.x) * scale), float32(height * (c.y - first.y) * scale), float32(depth * (c.z - first.z) * scale)},
		}
		s.keys[i] = scramble(uint64(c.id))
	}
	s.uncertainty = float32(s.margin * scale)

	s.nearest = s.nearest[:0]
	for left := len(doubtful); left > 0; left -= rank.WordBits {
		s.nearest = append(s.nearest, 1<<min(left, rank.WordBits)-1)
	}
	return [3]float64{inverse(width), inverse(height), inverse(depth)}
}

// inverse is 0 for a number so small that it has none.
func inverse(v float64) float64 {
	if v < 0x1p-1000 {
		return 0
	}
	return 1 / v
}

// takeLane sets the nearest from a lane of the ranking, and reports whether they may differ from the last target's.
func (s *searcher) takeLane(lane int, at *position, room int) (changed bool) {
	var differing uint32
	for word := range s.nearest {
		certain := s.ranking.Certain[word][lane]
		differing |= certain ^ s.nearest[word]
		s.nearest[word] = certain
		room -= bits.OnesCount32(certain)
	}
	if room == 0 {
		return differing != 0
	}
	s.breakTie(lane, at, room)
	return true
}

// breakTie fills the room that the certain leave with those of the possible that the rules prefer.
func (s *searcher) breakTie(lane int, at *position, room int) {
	s.tied = s.tied[:0]
	for word, certain := range s.nearest {
		for left := s.ranking.Possible[word][lane] &^ certain; left != 0; left &= left - 1 {
			slot := word*rank.WordBits + bits.TrailingZeros32(left)
			id := s.doubtful[slot].id
			p := s.positionOf(id)
			_, distance := s.apart(&p, at)
			s.tied = append(s.tied, boxtree.Entry{Key: distance, Rank: id, Item: int32(slot)})
		}
	}
	slices.SortFunc(s.tied, boxtree.Compare)
	for _, t := range s.tied[:room] {
		s.nearest[t.Item/rank.WordBits] |= 1 << (t.Item % rank.WordBits)
	}
}

// groupOfNearest is the group of the chosen, whose key is given, and of the nearest that are in a target's reach.
func (s *searcher) groupOfNearest(at *position, key uint64) int32 {
	settled, hasReach := len(s.chosen), !math.IsInf(s.reach, 1)
	chosen, doubtful, keys := s.chosen, s.doubtful, s.keys
	var from offset
	if hasReach {
		from = s.offsetOf(at)
	}
	for word, left := range s.nearest {
		for ; left != 0; left &= left - 1 {
			slot := word*rank.WordBits + bits.TrailingZeros32(left)
			if !hasReach || s.reaches(&doubtful[slot], at, from) {
				chosen = append(chosen, doubtful[slot].id)
				key += keys[slot]
			}
		}
	}
	s.chosen = chosen[:settled]
	return s.groupOf(chosen, key)
}

func (s *searcher) reaches(c *candidate, at *position, from offset) bool {
	distance := c.distance(from) - s.margin
	if math.Abs(distance-s.reach) <= s.margin {
		p := s.positionOf(c.id)
		distance, _ = s.apart(&p, at)
	}
	return distance <= s.reach
}
