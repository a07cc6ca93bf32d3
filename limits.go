package krigo

import (
	"fmt"

	"github.com/krigo/krigo/internal/memory"
	"github.com/krigo/krigo/modules/ostkim"
)

func usableMemory() int { return memory.Total() / 10 * 8 }

// checkMemory refuses, before any fit, a given neighbourhood whose systems cannot be held. Each rank on
// this machine holds its own.
func (s *study) checkMemory(ranks int) error {
	given := s.job.Neighbours
	if !s.problem.Kriging || given.Stations == 0 && given.Nearest == 0 && given.Times == 0 || given.MaxDistance > 0 {
		return nil // within a distance only the search can tell, and ostkim then refuses
	}
	largest, needed := 0, 0
	for _, part := range s.problem.Parts {
		rule := givenRule(given)
		if given.Stations == 0 {
			rule.Stations = defaultStations
		}
		if given.Times == 0 {
			rule.Times = defaultTimes
		}
		n, models := mostNeighbours(rule, part.Set), len(part.Set.Layers)
		if s.sharesModel() {
			models = 1
		}
		largest, needed = max(largest, n), needed+models*ostkim.FactorBytes(n)
	}
	allowed, holder := usableMemory()/ranks, "this machine"
	if ranks > 1 {
		holder = fmt.Sprintf("the share of one of this machine's %d ranks", ranks)
	}
	if s.engines[0] != nil {
		needed *= 1 + len(s.engines)
	}
	for _, session := range s.engines {
		if session == nil || needed > allowed {
			break
		}
		if one := ostkim.FactorBytes(largest) / 8 * session.RealSize(); one > session.Device.MaxBuffer {
			needed, allowed, holder = one, session.Device.MaxBuffer, session.Device.Name
		}
	}
	if needed <= allowed {
		return nil
	}
	cure := fmt.Sprintf("neighbours.stations = %d", defaultPoints)
	if s.data.Clock != nil {
		cure = fmt.Sprintf("neighbours.stations = %d and neighbours.times = %d", defaultStations, defaultTimes)
	}
	return s.job.Errorf("neighbours.stations", "a system of %d observations needs %.1f GB of memory, and %s allows %.1f GB; use a local neighbourhood, such as %s",
		largest, float64(needed)/1e9, holder, float64(allowed)/1e9, cure)
}
