package astpsm

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// sweeper follows the nearest of some candidates from one target to the next, between which few of them change.
type sweeper struct {
	slots    []candidate // the first len(inside) are the nearest
	inside   []int32     // their ids: the end of the searcher's chosen
	key      uint64      // of all the chosen
	ranks    []uint64    // by slot: the bits of its squared distance, which order as the floats do
	slotMask uint64      // the last bits of a rank hold its slot

	entering []uint64 // the ranks outside that may come in
	movers   []mover
	reached  []int32
}

// mover is a candidate that is taken out of its slot to be sorted.
type mover struct {
	candidate
	exact float64 // the squared distance that decides
}

// sweep completes the neighbourhood of each target of a region. It reorders the candidates.
func (s *searcher) sweep(r region, candidates []candidate, key uint64) {
	settled := len(s.chosen)
	for _, c := range candidates[:min(s.count-settled, len(candidates))] {
		s.chosen = append(s.chosen, c.id)
	}
	s.slots, s.inside = candidates, s.chosen[settled:]
	s.key = key + keyOf(s.inside)
	s.slotMask = 1<<bits.Len(uint(len(candidates))) - 1
	s.ranks = resized(s.ranks, len(candidates))

	for target, at := range s.targetsOf(r) {
		s.moveTo(&at)
		if math.IsInf(s.reach, 1) {
			s.assign(target, s.key)
		} else {
			s.assignInReach(target, &at, key)
		}
	}
}

// moveTo brings the candidates that are nearest to a target inside.
func (s *searcher) moveTo(at *position) {
	room := len(s.inside)
	if room == len(s.slots) {
		return
	}
	slots, mask, o := s.slots, s.slotMask, s.offsetOf(at)
	ranks := s.ranks[:len(slots)]
	for i := range slots {
		ranks[i] = math.Float64bits(slots[i].distance(o))&^mask | uint64(i)
	}
	last, next := greatest(ranks[:room]), least(ranks[room:])
	if last > next {
		last, next = s.swapIn(last, next)
	}
	if low, high := math.Float64frombits(last), math.Float64frombits(next); high-low <= s.margin {
		s.breakTie(at, o, low-s.margin, high+s.margin)
	}
}

// swapIn makes the swaps that the ranks call for, given the last rank inside and the next outside. It returns
// those two as they then are.
func (s *searcher) swapIn(last, next uint64) (uint64, uint64) {
	const mostSwaps = 12   // after a longer step it is quicker to select anew
	const manyOutside = 32 // are worth thinning first
	inside, outside := s.ranks[:len(s.inside)], s.ranks[len(s.inside):]
	if len(outside) > manyOutside {
		s.entering = appendBelow(s.entering[:0], outside, last)
		outside = s.entering
	}
	var entered, left uint64
	for swaps := 0; last > next; swaps++ {
		if swaps == mostSwaps {
			return s.selectAnew(left, entered)
		}
		s.swap(last&s.slotMask, next&s.slotMask)
		entered, left = next, last
		last, next = greatestBelow(inside, left), leastFrom(outside, entered+1)
	}
	return max(last, entered), min(next, left)
}

// swap exchanges a candidate inside for one outside.
func (w *sweeper) swap(leaves, enters uint64) {
	w.slots[leaves], w.slots[enters] = w.slots[enters], w.slots[leaves]
	w.enter(leaves)
}

// enter records the new candidate of a slot inside.
func (w *sweeper) enter(slot uint64) {
	id := w.slots[slot].id
	w.key += scramble(uint64(id)) - scramble(uint64(w.inside[slot]))
	w.inside[slot] = id
}

// selectAnew finishes swapIn, given the last ranks that left and entered.
func (s *searcher) selectAnew(left, entered uint64) (last, next uint64) {
	room := len(s.inside)
	next = s.selectKth(s.ranks, room)
	enters := room
	for leaves, rank := range s.ranks[:room] {
		if next <= rank && rank < left {
			for s.ranks[enters] >= next || s.ranks[enters] <= entered {
				enters++
			}
			s.swap(uint64(leaves), uint64(enters))
			enters++
		}
	}
	return greatestBelow(s.ranks, next), next
}

// breakTie sorts the candidates with distances from low to high, within their slots, by the rules that decide.
func (s *searcher) breakTie(at *position, o offset, low, high float64) {
	tied := s.ranks[:0] // their slots
	s.movers = s.movers[:0]
	for slot := range s.slots {
		c := &s.slots[slot]
		if distance := c.distance(o); low <= distance && distance <= high {
			p := s.positionOf(c.id)
			_, exact := s.apart(&p, at)
			tied, s.movers = append(tied, uint64(slot)), append(s.movers, mover{*c, exact})
		}
	}
	slices.SortFunc(s.movers, func(a, b mover) int { return cmp.Or(cmp.Compare(a.exact, b.exact), int(a.id-b.id)) })
	for i, slot := range tied {
		s.slots[slot] = s.movers[i].candidate
		if slot < uint64(len(s.inside)) {
			s.enter(slot)
		}
	}
}

// assignInReach is assign without the candidates inside that are beyond the reach. The key is that of the settled.
func (s *searcher) assignInReach(target region, at *position, key uint64) {
	all, o := s.chosen, s.offsetOf(at)
	settled := len(all) - len(s.inside)
	s.reached = append(s.reached[:0], all[:settled]...)
	for i := range s.inside {
		c := &s.slots[i]
		distance := c.distance(o) - s.margin
		if math.Abs(distance-s.reach) <= s.margin {
			p := s.positionOf(c.id)
			distance, _ = s.apart(&p, at)
		}
		if distance <= s.reach {
			s.reached = append(s.reached, c.id)
		}
	}
	s.chosen = s.reached
	s.assign(target, key+keyOf(s.reached[settled:]))
	s.chosen = all
}
