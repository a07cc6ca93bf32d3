package method

import (
	"cmp"
	"fmt"
	"math"

	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// MostNeighbours is the greatest size that a neighbourhood can have, whatever its MaxDistance.
func MostNeighbours(rule astpsm.Rule, set *stdom.Set) int {
	if rule.Nearest > 0 {
		return min(rule.Nearest, set.Len())
	}
	return min(set.Len(), min(cmp.Or(rule.Stations, len(set.X)), len(set.X))*min(cmp.Or(rule.Times, len(set.Times)), len(set.Times)))
}

// TypicalNeighbours allows for the MaxDistance, as if the stations were spread evenly over a quarter of their box.
func TypicalNeighbours(rule astpsm.Rule, set *stdom.Set) int {
	most := MostNeighbours(rule, set)
	if rule.MaxDistance == 0 {
		return most
	}
	share := min(1, 8*math.Pi*math.Pow(rule.MaxDistance/set.Diagonal(), 2))
	return min(most, 16+int(share*float64(MostNeighbours(astpsm.Rule{Times: rule.Times}, set))))
}

// TakesAll reports whether every target gets every observation.
func TakesAll(rule astpsm.Rule, set *stdom.Set) bool {
	if rule.PerStation > 0 || rule.Sectors > 0 && rule.Stations+rule.Nearest > 0 {
		return false
	}
	if rule.MaxDistance > 0 || rule.Nearest > 0 {
		return rule.MaxDistance == 0 && rule.Nearest >= set.Len()
	}
	return (rule.Stations == 0 || rule.Stations >= len(set.X)) && (rule.Times == 0 || rule.Times >= len(set.Times))
}

func DescribeRule(rule astpsm.Rule, set *stdom.Set) string {
	some := func(count, of int, things string) string {
		if count == 0 || count >= of {
			return "all " + things
		}
		return fmt.Sprintf("the %d nearest %s", count, things)
	}
	var text string
	switch {
	case TakesAll(rule, set):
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
	if rule.Sectors > 0 {
		text += fmt.Sprintf(", in %d sectors", rule.Sectors)
	}
	if rule.PerStation > 0 {
		text += fmt.Sprintf(", at most %d from one station", rule.PerStation)
	}
	if rule.Transform != [3][3]float64{} {
		text += ", in the model's distance"
	}
	if rule.MaxDistance > 0 {
		text += fmt.Sprintf(", within %g", rule.MaxDistance)
	}
	return text
}

// DefaultPoints is the local neighbourhood of spatial data, for a job that has none.
const DefaultPoints = 48

// HasSpatialRivals reports whether single times hold enough observations for a spatial method to be a fair rival.
func HasSpatialRivals(set *stdom.Set) bool { return !set.Timed || !set.Irregular() }
