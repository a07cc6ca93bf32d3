package method

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// The names under which a tile.Tally counts values that are missing, or were computed in an unusual way.
// Checkpoints store them.
const (
	countMasked   = "outside the mask"
	countNoDrift  = "without a drift value"
	countTooFew   = "with too few neighbours"
	countNoTime   = "at a time without observations"
	countSingular = "with a singular system"
	countWild     = "with an unstable system"
	countRedone   = "redone"
	countClamped  = "clamped"
)

// cures names what helps against each cause of a missing value. Those without one are what the job asked for.
var cures = map[string]string{
	countMasked:   "",
	countNoDrift:  "",
	countTooFew:   "",
	countNoTime:   "use kriging to predict between the data's times",
	countSingular: "add a nugget, or with drift use more neighbours",
	countWild:     "add a nugget",
}

// LacksValues reports whether a tally counts any missing value.
func LacksValues(tally tile.Tally) bool {
	for cause := range cures {
		if tally.Counts[cause] > 0 {
			return true
		}
	}
	return false
}

// account is the part of Problem.Account that all methods share.
func account(tally tile.Tally, log *notes.Log) map[string]int {
	log.Tell(tally.Notices, nil)
	causes := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(tally.Counts)) {
		n := tally.Counts[name]
		values := spelling.Count(n, "value")
		predictions := spelling.Count(n, "prediction")
		switch cure, isCause := cures[name]; {
		case isCause && cure == "":
			causes[name] = n
			log.Noticef("skipped %s %s", predictions, strings.Replace(name, countMasked, countMasked+" or target.clip", 1))
		case isCause:
			causes[name] = n
			log.Warnf("skipped %s %s; %s", predictions, name, cure)
		case name == countRedone:
			log.Noticef("%s needed more than single precision, and the host computed them in double", values)
		case name == countClamped:
			log.Noticef("moved %s to within output.bounds", values)
		}
	}
	return causes
}

// cureForNoValues is the part of Problem.Cure that all methods share.
func cureForNoValues(tally tile.Tally, validation bool, rule astpsm.Rule, set *stdom.Set) string {
	switch most := mostNeighbours(rule, set); {
	case tally.Counts[countSingular] > 0:
		return cures[countSingular]
	case validation:
		return "give more data, or a larger neighbourhood"
	case rule.Min > most:
		return fmt.Sprintf("neighbours.min is %d, and a neighbourhood holds at most %d observations; lower it", rule.Min, most)
	case tally.Counts[countTooFew] > 0:
		return "check that the targets and neighbours.max_distance are in the unit of the coordinates, or lower neighbours.min"
	case tally.Counts[countMasked]+tally.Counts[countNoDrift] > 0:
		return "check that the mask, target.clip and the drift cover the targets, in the data's CRS"
	}
	return "the other warnings say why"
}
