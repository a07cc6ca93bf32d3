package krigo

import (
	"cmp"
	"fmt"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/memory"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The neighbourhoods for a job that has none.
const (
	defaultPoints   = 48 // in spatial data
	defaultStations = 32
	defaultTimes    = 5
	defaultNearest  = 64 // for moving sensors and irregular times

	// Global kriging is chosen up to this many multiplications, with a variance: a few seconds on two cores.
	globalBudget = 2e11
	// Past this size its factorisation also needs more memory than it is worth.
	mostChosenGlobal = 4000
)

func givenRule(n config.Neighbours) astpsm.Rule {
	return astpsm.Rule{
		Stations: max(0, int(n.Stations)), Times: max(0, int(n.Times)), Nearest: n.Nearest, TimeScale: n.TimeScale,
		MaxDistance: n.MaxDistance, Min: n.Min,
	}
}

// chooseRules settles each part's neighbourhood, for so many targets at one time.
func (s *study) chooseRules(targets int) {
	if !s.problem.Kriging {
		return
	}
	for i := range s.problem.Parts {
		part := &s.problem.Parts[i]
		var chosen bool
		if part.Rule, chosen = chooseRule(s.job.Neighbours, part.Set, &part.Models[0], targets); chosen {
			s.noticef("chose the neighbourhood: %s; [neighbours] changes it", describeRule(part.Rule, part.Set))
		}
	}
}

// chooseRule completes the job's neighbourhood, and reports whether there was anything to choose.
func chooseRule(given config.Neighbours, set *stdom.Set, m *model.Model, targets int) (rule astpsm.Rule, chosen bool) {
	rule = givenRule(given)
	openStations := given.Stations == 0 && given.Nearest == 0 && given.MaxDistance == 0
	openTimes := set.Timed && given.Times == 0 && given.Nearest == 0
	n := float64(set.Len())
	switch {
	case !set.Timed:
		if openStations && (n > mostChosenGlobal || n*n*(n/6+float64(targets)/2) > globalBudget && n > 2*defaultPoints) {
			rule.Stations = defaultPoints
		}
	case given.Stations == 0 && openTimes && stvmfm.Irregular(set):
		rule.Nearest = defaultNearest
	default:
		if openStations {
			rule.Stations = defaultStations
		}
		if openTimes {
			rule.Times = defaultTimes
		}
	}
	openScale := set.Timed && rule.Nearest > 0 && rule.TimeScale == 0
	if openScale {
		rule.TimeScale = stvmfm.TimeScale(set, m)
	}
	return rule, openStations || openTimes || openScale
}

// mostNeighbours is the greatest size that a neighbourhood can have, whatever its MaxDistance.
func mostNeighbours(rule astpsm.Rule, set *stdom.Set) int {
	if rule.Nearest > 0 {
		return min(rule.Nearest, set.Len())
	}
	return min(set.Len(), min(cmp.Or(rule.Stations, len(set.X)), len(set.X))*min(cmp.Or(rule.Times, len(set.Times)), len(set.Times)))
}

// takesAll reports whether every target gets every observation.
func takesAll(rule astpsm.Rule, set *stdom.Set) bool {
	if rule.MaxDistance > 0 || rule.Nearest > 0 {
		return rule.MaxDistance == 0 && rule.Nearest >= set.Len()
	}
	return (rule.Stations == 0 || rule.Stations >= len(set.X)) && (rule.Times == 0 || rule.Times >= len(set.Times))
}

func describeRule(rule astpsm.Rule, set *stdom.Set) string {
	some := func(count, of int, things string) string {
		if count == 0 || count >= of {
			return "all " + things
		}
		return fmt.Sprintf("the %d nearest %s", count, things)
	}
	var text string
	switch {
	case takesAll(rule, set):
		text = fmt.Sprintf("global, all %d observations", set.Len())
	case !set.Timed:
		text = "local, " + some(max(rule.Stations, rule.Nearest), set.Len(), "observations")
	case rule.Nearest > 0:
		text = fmt.Sprintf("local, %s with time_scale %.4g", some(rule.Nearest, set.Len(), "observations"), rule.TimeScale)
	default:
		text = "local, " + some(rule.Stations, len(set.X), "stations") + " at " + some(rule.Times, len(set.Times), "times")
	}
	if rule.MaxDistance > 0 {
		text += fmt.Sprintf(", within %g", rule.MaxDistance)
	}
	return text
}

// ruleKeys is the inverse of givenRule.
func ruleKeys(rule astpsm.Rule, timed bool) config.Neighbours {
	n := config.Neighbours{Nearest: rule.Nearest, TimeScale: rule.TimeScale, MaxDistance: rule.MaxDistance, Min: rule.Min}
	if rule.Nearest == 0 {
		if n.Stations = cmp.Or(config.Count(rule.Stations), config.All); timed {
			n.Times = cmp.Or(config.Count(rule.Times), config.All)
		}
	}
	return n
}

// checkMemory refuses, before any fit, a given neighbourhood whose systems cannot be held. Each rank on
// this machine holds its own.
func (s *study) checkMemory(ranks int) error {
	given := s.job.Neighbours
	if !s.problem.Kriging || given.Stations == 0 && given.Nearest == 0 && given.Times == 0 || given.MaxDistance > 0 {
		return nil // within a distance only the search can tell, and the device then refuses what it cannot hold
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
	allowed, holder := memory.Total()/10*8/ranks, "this machine"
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
