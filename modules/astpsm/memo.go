package astpsm

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/modules/stdom"
)

// memo remembers how grids were grouped. The groups of stations stay the same from one time to the next for as long
// as the same stations have values, and a map of many times then needs one search.
type memo struct {
	mutex sync.Mutex
	grids map[uint64]*grouping // nil for a grid seen only once
	held  int
}

// grouping is Groups with stations in place of observations.
type grouping struct {
	Groups
	choice uint64 // the key of the window's stations
}

func (g *grouping) size() int {
	if g == nil {
		return 1
	}
	return len(g.observations) + len(g.targets) + 4*len(g.spans)
}

func gridKey(t *stdom.Targets) uint64 {
	_, _, level := t.At(0)
	key := scramble(math.Float64bits(level)) + uint64(t.Columns)
	for _, x := range t.X[:t.Columns] {
		key = scramble(key ^ math.Float64bits(x))
	}
	for first := 0; first < t.Len(); first += t.Columns {
		key = scramble(key ^ math.Float64bits(t.Y[first]))
	}
	return key
}

// recall also reports whether the grid has been here before, and so is worth keeping.
func (m *memo) recall(grid uint64) (g *grouping, seen bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	g, seen = m.grids[grid]
	return g, seen
}

func (m *memo) keep(grid uint64, g *grouping) {
	const mostHeld = 8 << 20
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.grids == nil {
		m.grids = map[uint64]*grouping{}
	}
	if held := m.held + g.size() - m.grids[grid].size(); held <= mostHeld {
		m.grids[grid], m.held = g, held
	}
}

// searchGrid groups a level grid of one time.
func (s *searcher) searchGrid() error {
	t := s.targets
	s.columns = int32(t.Columns)
	search := func() error {
		s.searchAt(t.Time, region{right: s.columns, bottom: int32(t.Len()) / s.columns})
		return s.finish()
	}
	if !s.set.Timed || s.rule.Nearest > 0 || s.rule.Min > 1 || s.rule.PerStation > 0 {
		return search()
	}
	s.window = s.windows.at(t.Time, nil)
	grid, choice := gridKey(t), keyOf(s.window.ids)
	known, seen := s.memo.recall(grid)
	if known != nil && known.choice == choice {
		s.restore(known)
		return nil
	}
	if err := search(); err != nil {
		return err
	}
	known = nil
	if seen {
		known = s.byStation(choice)
	}
	s.memo.keep(grid, known)
	return nil
}

func (s *searcher) byStation(choice uint64) *grouping {
	g := &grouping{Groups{targets: slices.Clone(s.groups.targets), spans: slices.Clone(s.groups.spans)}, choice}
	for i := range g.spans {
		first := len(g.observations)
		for _, o := range s.groups.Observations(i) {
			if station := s.set.Station[o]; len(g.observations) == first || g.observations[len(g.observations)-1] != station {
				g.observations = append(g.observations, station)
			}
		}
		g.spans[i].firstObservation, g.spans[i].observations = int32(first), int32(len(g.observations)-first)
	}
	return g
}

func (s *searcher) restore(known *grouping) {
	g := s.groups
	g.targets, g.spans = append(g.targets[:0], known.targets...), append(g.spans, known.spans...)
	for i := range g.spans {
		first := len(g.observations)
		g.observations = s.appendObservations(g.observations, known.Observations(i))
		g.spans[i].firstObservation, g.spans[i].observations = int32(first), int32(len(g.observations)-first)
	}
}
