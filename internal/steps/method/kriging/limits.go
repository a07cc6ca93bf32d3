package kriging

import (
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/ostkim"
)

// checkMemory refuses a neighbourhood whose systems cannot be held. Each rank on this machine holds its own.
func (p *Problem) checkMemory(request method.Request) error {
	largest, needed := 0, 0
	for _, part := range p.Parts {
		// Within a distance only the search can tell, and ostkim then refuses.
		if part.Choice.Solver == ostkim.Direct && part.Rule.MaxDistance == 0 {
			n := method.MostNeighbours(part.Rule, part.Set)
			largest = max(largest, n)
			needed += len(part.Groups) * ostkim.FactorBytes(n)
		}
	}
	allowed, holder := memory.Usable()/request.Ranks, "this machine"
	if request.Ranks > 1 {
		holder = fmt.Sprintf("the share of one of this machine's %d ranks", request.Ranks)
	}
	if request.Engines[0] != nil {
		needed *= 1 + len(request.Engines)
	}
	for _, session := range request.Engines {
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
	cure := fmt.Sprintf("neighbours.stations = %d", method.DefaultPoints)
	if p.Parts[0].Set.Timed {
		cure = fmt.Sprintf("neighbours.stations = %d and neighbours.times = %d", defaultStations, defaultTimes)
	}
	return fault.Keyf("neighbours.stations", "a system of %d observations needs %.1f GB of memory, and %s allows %.1f GB; use a local neighbourhood, such as %s",
		largest, float64(needed)/1e9, holder, float64(allowed)/1e9, cure)
}
