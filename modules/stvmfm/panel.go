package stvmfm

import (
	"math"
	"math/bits"
	"slices"
)

// A panel is data whose stations share their times. It is cross-validated in the ways that a map needs: at a
// place without a station, in a gap of one station's series, and at a time without data.
type panel struct {
	*survey
	steps    []int32 // the sample of times at which targets lie
	stations map[int32]*panelStation
}

const (
	panelReach = 2   // the furthest step before or after a target
	panelSteps = 512 // the most times with targets
)

// stepSet is a subset of a panel's steps.
type stepSet [panelSteps / 64]uint64

func (s *stepSet) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s *stepSet) has(k int) bool { return s[k/64]>>(k%64)&1 == 1 }

func (s *stepSet) members() (members []int) {
	for word, rest := range s {
		for ; rest != 0; rest &= rest - 1 {
			members = append(members, 64*word+bits.TrailingZeros64(rest))
		}
	}
	return members
}

// panelStation holds a station's observations around each of the panel's steps, by shift from -panelReach.
type panelStation struct {
	present      [2*panelReach + 1]stepSet
	observations [2*panelReach + 1][]int32
}

// stencil says what a target is predicted from: by distance in steps, its own station or not, and how many others.
type stencil struct {
	own    [panelReach + 1]bool
	others [panelReach + 1]int
	weight float64
}

var stencils = []stencil{
	{others: [3]int{20, 4, 0}, weight: 1},
	{own: [3]bool{false, true, true}, others: [3]int{12, 6, 2}, weight: 1},
	{own: [3]bool{false, true, true}, others: [3]int{0, 4, 0}, weight: 0.25},
}

var (
	// panelPatterns is the most patterns for each stencil.
	panelPatterns = 140

	// A station's errors persist, so however long its series it counts for at most this many observations.
	mostEvidence = 12.0
)

func (s *survey) crossValidationPatterns() []pattern {
	p := &panel{survey: s, stations: map[int32]*panelStation{}}
	p.steps = shuffled(thinned(len(s.Times), 2*panelSteps/float64(len(s.Times))))
	p.steps = p.steps[:min(len(p.steps), panelSteps)]
	slices.Sort(p.steps)
	// Short series give little evidence each, so more stations are needed.
	budget := panelPatterns * max(1, min(4, int(2*mostEvidence)/len(s.Times)))
	targets := shuffled(thinned(len(s.X), 2*float64(budget)/float64(len(s.X))))
	targets = targets[:min(len(targets), budget)]
	var patterns []pattern
	for _, target := range targets {
		nearest := newShortlist(4 * mostNeighbours)
		for other := range int32(len(s.X)) {
			if other != target {
				nearest.offer(other, s.squareBetween(target, other))
			}
		}
		for _, stencil := range stencils {
			patterns = append(patterns, p.cover(target, nearest.numbers, stencil, budget/len(targets))...)
		}
	}
	return patterns
}

func (p *panel) station(number int32) *panelStation {
	if known := p.stations[number]; known != nil {
		return known
	}
	s := &panelStation{}
	for shift := range s.observations {
		s.observations[shift] = make([]int32, len(p.steps))
	}
	for k, step := range p.steps {
		from, to := p.During(int(number), max(int(step)-panelReach, 0), min(int(step)+panelReach+1, len(p.Times)))
		for o := from; o < to; o++ {
			shift := p.Step[o] - step + panelReach
			s.observations[shift][k] = int32(o)
			s.present[shift].add(k)
		}
	}
	p.stations[number] = s
	return s
}

// cell is a station at a shift.
type cell struct {
	*panelStation
	shift int
}

// cover returns up to most patterns, which between them predict as many of a station's observations as they can.
func (p *panel) cover(target int32, nearest []int32, stencil stencil, most int) (patterns []pattern) {
	own := p.station(target)
	left := own.present[panelReach]
	covered, total := 0, len(left.members())
	for range most {
		// Gaps differ from one time to the next, so take the pattern that recurs most among a few.
		const attempts = 4
		var cells []cell
		var steps []int
		open := left.members()
		for attempt := range min(attempts, len(open)) {
			anchor := open[(2*attempt+1)*len(open)/(2*min(attempts, len(open)))]
			tried := append(p.neighbours(own, nearest, stencil, anchor), cell{own, panelReach})
			if recurs := p.recurrences(tried, anchor, left); len(tried) > 1 && len(recurs) > len(steps) {
				cells, steps = tried, recurs
			}
		}
		if len(steps) == 0 || covered > 0 && 10*len(steps) < covered {
			break
		}
		repeats, members := make([][]int32, len(steps)), make([]int32, len(steps)*len(cells))
		for r, k := range steps {
			left[k/64] &^= 1 << (k % 64)
			repeats[r] = members[r*len(cells):][:len(cells)]
			for i, c := range cells {
				repeats[r][i] = c.observations[c.shift][k]
			}
		}
		patterns, covered = append(patterns, pattern{repeats: repeats}), covered+len(steps)
	}
	evidence := min(float64(covered), mostEvidence*float64(total)/float64(len(p.steps)))
	for i := range patterns {
		patterns[i].weight = stencil.weight * evidence / float64(covered)
	}
	return patterns
}

// neighbours fills a stencil with the cells that have values around one step.
func (p *panel) neighbours(own *panelStation, nearest []int32, stencil stencil, anchor int) (cells []cell) {
	for _, offset := range [...]int{0, -1, 1, -2, 2} {
		shift, away := panelReach+offset, max(offset, -offset)
		if stencil.own[away] && own.present[shift].has(anchor) {
			cells = append(cells, cell{own, shift})
		}
		if step := int(p.steps[anchor]) + offset; step < 0 || step >= len(p.Times) {
			continue
		}
		for i, full := 0, len(cells)+stencil.others[away]; i < len(nearest) && len(cells) < full; i++ {
			if other := p.station(nearest[i]); other.present[shift].has(anchor) {
				cells = append(cells, cell{other, shift})
			}
		}
	}
	return cells
}

// recurrences returns the steps among some at which all the cells have values, at the same lags as at the anchor.
func (p *panel) recurrences(cells []cell, anchor int, among stepSet) []int {
	const slack = 0.11 // lets months of 28 to 31 days be equal
	var used [2*panelReach + 1]bool
	for _, c := range cells {
		used[c.shift] = true
		for word, present := range c.present[c.shift] {
			among[word] &= present
		}
	}
	lag := func(k, shift int) float64 { return p.Times[int(p.steps[k])+shift-panelReach] - p.Times[p.steps[k]] }
	return slices.DeleteFunc(among.members(), func(k int) bool {
		for shift := range used {
			if used[shift] && math.Abs(lag(k, shift)-lag(anchor, shift)) > slack*math.Abs(lag(anchor, shift)) {
				return true
			}
		}
		return false
	})
}
