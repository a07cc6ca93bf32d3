package krigo

import (
	"cmp"
	"fmt"
	"math"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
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
	case given.Stations == 0 && openTimes && (given.TimeScale > 0 || stvmfm.Irregular(set) || mostlyGaps(set)):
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

// mostlyGaps reports stations that are visited in turn. A few times then hold hardly any of a station's own values.
func mostlyGaps(set *stdom.Set) bool { return 4*set.Len() < len(set.X)*len(set.Times) }

// mostNeighbours is the greatest size that a neighbourhood can have, whatever its MaxDistance.
func mostNeighbours(rule astpsm.Rule, set *stdom.Set) int {
	if rule.Nearest > 0 {
		return min(rule.Nearest, set.Len())
	}
	return min(set.Len(), min(cmp.Or(rule.Stations, len(set.X)), len(set.X))*min(cmp.Or(rule.Times, len(set.Times)), len(set.Times)))
}

// typicalNeighbours allows for the MaxDistance, as if the stations were spread evenly over a quarter of their box.
func typicalNeighbours(rule astpsm.Rule, set *stdom.Set) int {
	most := mostNeighbours(rule, set)
	if rule.MaxDistance == 0 {
		return most
	}
	share := min(1, 8*math.Pi*math.Pow(rule.MaxDistance/set.Diagonal(), 2))
	return min(most, 16+int(share*float64(mostNeighbours(astpsm.Rule{Times: rule.Times}, set))))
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
	case rule.Times == 1:
		text = "local, " + some(rule.Stations, len(set.X), "stations") + " at one time"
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
