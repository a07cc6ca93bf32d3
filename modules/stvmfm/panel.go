package stvmfm

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
)

// A panel is data whose stations share their times. It is cross-validated in the ways that a map needs: at a
// place without a station, in a gap of one station's series, and at a time without data.
type panel struct {
	*survey
	steps    []int32 // the sample of times at which targets lie
	even     bool    // whether all steps are equally long
	stations map[int32]*panelStation
	metric   metric // by which stations are near
}

const (
	panelReach = 2   // the furthest step before or after a target
	panelSteps = 512 // the most times with targets
)

// stepSet is a subset of a panel's steps.
type stepSet [panelSteps / 64]uint64

func (s *stepSet) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s *stepSet) remove(k int)   { s[k/64] &^= 1 << (k % 64) }
func (s *stepSet) has(k int) bool { return s[k/64]>>(k%64)&1 == 1 }

func (s *stepSet) len() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

func (s *stepSet) members() []int {
	members := make([]int, 0, s.len())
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

// stencil says what a target is predicted from.
type stencil struct {
	own    bool                // whether from the rest of its own series
	others [panelReach + 1]int // how many other stations at its time, and at each step before and after
	weight float64
}

var (
	atOneTime   = stencil{false, [...]int{30, 0, 0}, 1} // a place without a station, from that time alone
	newPlace    = stencil{false, [...]int{20, 4, 0}, 1} // a place without a station
	gapInSeries = stencil{true, [...]int{12, 6, 2}, 1}
	newTime     = stencil{true, [...]int{0, 4, 0}, 0.4} // a time without data, at which the errors of all stations go together
)

const (
	// usualPatterns and mostPatterns bound the patterns of each stencil. The larger holds where few of them recur.
	usualPatterns = 140
	mostPatterns  = 560

	// The errors at a place without a station persist, so a series counts for at most stationEvidence of them.
	// Those within a series do not, so a few long series may count for up to seriesEvidence between them.
	stationEvidence = 12
	seriesEvidence  = 800
)

func (s *survey) newPanel(m metric) *panel {
	p := &panel{survey: s, metric: m, stations: map[int32]*panelStation{}}
	p.steps = someOf(len(s.Times), panelSteps)
	gap, last := typicalGap(s.Times), len(s.Times)-1
	p.even = evenlySpaced(s.Times, gap) && math.Round((s.Times[last]-s.Times[0])/gap) == float64(last)
	return p
}

// panelCandidates is the number of nearest stations among which a stencil looks for values.
const panelCandidates = 4 * mostNeighbours

// leftOut returns, for each stencil, patterns that predict some stations from their nearest.
func (p *panel) leftOut(ctx context.Context, stencils ...stencil) ([][]pattern, error) {
	// Short series give little evidence each, so more stations are needed.
	wanted := usualPatterns * max(1, min(5, 2*stationEvidence*len(p.X)/p.Len()))
	targets := someOf(len(p.X), wanted)
	places := p.placesUnder(p.metric, p.First[:len(p.X)])
	patterns := make([][]pattern, len(stencils))
	for _, target := range targets {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		nearest := newShortlist(panelCandidates)
		for other := range places {
			if int32(other) != target {
				nearest.offer(int32(other), squareApart(&places[target], &places[other]))
			}
		}
		for i, stencil := range stencils {
			patterns[i] = append(patterns[i], p.cover(target, nearest.numbers, stencil, len(targets))...)
		}
	}
	return patterns, nil
}

// farReaching returns patterns that predict up to count stations, each from the nearest before it in a random order.
// That is the likelihood of single times. The first stations lie far apart, so it sees the long range, which leaving
// out one station does not.
func (p *panel) farReaching(ctx context.Context, count int) ([]pattern, error) {
	order := shuffled(someOf(len(p.X), count))
	places := p.placesUnder(p.metric, indices.Pick(p.First, order))
	var patterns []pattern
	for i, target := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		nearest := newShortlist(panelCandidates)
		for j, earlier := range order[:i] {
			nearest.offer(earlier, squareApart(&places[i], &places[j]))
		}
		patterns = append(patterns, p.cover(target, nearest.numbers, atOneTime, len(order))...)
	}
	return patterns, nil
}

func (p *panel) station(number int32) *panelStation {
	if known := p.stations[number]; known != nil {
		return known
	}
	s := &panelStation{}
	for shift := range s.observations {
		s.observations[shift] = make([]int32, len(p.steps))
	}
	from, end := int(p.First[number]), int(p.First[number+1])
	for k, step := range p.steps {
		for from < end && p.Step[from] < step-panelReach {
			from++
		}
		for o := from; o < end && p.Step[o] <= step+panelReach; o++ {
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

// cover returns a few patterns, which between them predict as many of a station's observations as they can.
// The more targets there are, the fewer each gets.
func (p *panel) cover(target int32, nearest []int32, stencil stencil, targets int) (patterns []pattern) {
	own := p.station(target)
	left := own.present[panelReach]
	covered, total := 0, left.len()
	evidence := float64(stationEvidence)
	if stencil.own {
		evidence = max(evidence, seriesEvidence/float64(targets))
	}
	// A station with a short record counts for less.
	evidence *= min(1, 2*float64(total)/float64(len(p.steps)))
	for round := range max(mostPatterns/targets, 1) {
		if enough := float64(covered) >= 4*evidence; enough && (round >= usualPatterns/targets || 10*covered > 8*total) {
			break
		}
		// Gaps differ from one time to the next, so take the pattern that recurs most among a few.
		const attempts = 4
		var cells []cell
		var steps []int
		open := left.members()
		for attempt := range min(attempts, len(open)) {
			anchor := open[int(draw((int(target)*mostPatterns+round)*attempts+attempt)*float64(len(open)))]
			tried := append(p.neighbours(own, nearest, stencil, anchor), cell{own, panelReach})
			if recurs := p.recurrences(tried, anchor, left); len(tried) > 1 && len(recurs) > len(steps) {
				cells, steps = tried, recurs
			}
		}
		if len(steps) == 0 {
			break
		}
		repeats, members := make([][]int32, len(steps)), make([]int32, len(steps)*len(cells))
		for r, k := range steps {
			left.remove(k)
			repeats[r] = members[r*len(cells):][:len(cells)]
			for i, c := range cells {
				repeats[r][i] = c.observations[c.shift][k]
			}
		}
		patterns, covered = append(patterns, pattern{repeats: repeats}), covered+len(steps)
	}
	for i := range patterns {
		patterns[i].weight = stencil.weight * min(1, evidence/float64(covered))
	}
	return patterns
}

// neighbours fills a stencil with the cells that have values around one step.
func (p *panel) neighbours(own *panelStation, nearest []int32, stencil stencil, anchor int) (cells []cell) {
	for _, offset := range [...]int{0, -1, 1, -2, 2} {
		shift, away := panelReach+offset, max(offset, -offset)
		if stencil.own && offset != 0 && own.present[shift].has(anchor) {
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
	var used [2*panelReach + 1]bool
	for _, c := range cells {
		used[c.shift] = true
		for word, present := range c.present[c.shift] {
			among[word] &= present
		}
	}
	if p.even {
		return among.members()
	}
	const slack = 0.11 // lets months of 28 to 31 days be equal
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
