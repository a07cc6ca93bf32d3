package aidw

import (
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
)

// sections says how the kernels cut a sum, as idw_sections.h describes it.
type sections struct {
	size     int // the positions in each
	count    int
	together int // how many one launch sums side by side
	items    int // the work-items of each
}

const (
	fewestPairs  = 256  // of a section that is only cut to fill the device
	mostTogether = 4096 // bounds the loop of merge
)

// longestLoop is the most pairs that one work-item should sum: a few milliseconds on a GPU.
func longestLoop(device host.Device) int {
	pairs := 1 << 16
	for device.CutsLoopsShort(3 * pairs) {
		pairs /= 2
	}
	return pairs
}

// itemsToFill is about how many work-items keep a device busy. Where they have no vectors, they are its lanes.
func itemsToFill(session *host.Session) int {
	if session.Width == 1 {
		return 2048 * session.Device.Units
	}
	return 4 * session.Group * session.Device.Units
}

// sectionsOf cuts a sum over some positions, of which each target meets so many as pairs.
func (e *deviceEngine) sectionsOf(targets, positions, pairs int) sections {
	group := e.programs.weigh.Group
	s := sections{items: indices.CeilDiv(targets, e.width*group) * group}
	toFill := min(indices.CeilDiv(e.itemsToFill, s.items), mostTogether)
	if e.options.Kernel != Tuned {
		toFill = 1 // the papers give a target to one work-item
	}
	wanted := max(1, indices.CeilDiv(pairs, e.longestLoop), min(toFill, pairs/fewestPairs))
	s.size = max(1, indices.CeilDiv(positions, wanted))
	s.count = max(1, indices.CeilDiv(positions, s.size))
	s.together = min(s.count, toFill)
	return s
}

// slots is how many the results need: after the first launch, one holds the sum so far.
func (s sections) slots() int {
	if s.together == s.count {
		return s.count
	}
	return s.together + 1
}
