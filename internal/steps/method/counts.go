package method

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// The names under which a tile.Tally counts values that are missing, or were computed in an unusual way.
// Checkpoints store them.
const (
	countMasked   = "outside the mask"
	countNoDrift  = "without a drift value"
	CountTooFew   = "with too few neighbours"
	CountNoTime   = "at a time without observations"
	CountSingular = "with a singular system"
	CountWild     = "with an unstable system"
	CountRedone   = "redone"
	CountClamped  = "clamped"
)

// cures names what helps against each cause of a missing value. Those without one are what the job asked for.
var cures = map[string]string{
	countMasked:   "",
	countNoDrift:  "",
	CountTooFew:   "",
	CountNoTime:   "use kriging to predict between the data's times",
	CountSingular: "add a nugget, or with drift use more neighbours",
	CountWild:     "add a nugget",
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

// CountOnce corrects a tally of targets that were each predicted in several layers, for one value.
func CountOnce(tally tile.Tally, layers int) tile.Tally {
	for name, n := range tally.Counts {
		tally.Counts[name] = (n + layers - 1) / layers
	}
	return tally
}

// Account is the part of Problem.Account that all methods share.
func Account(tally tile.Tally, log *notes.Log) map[string]int {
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
		case name == CountRedone:
			log.Noticef("%s needed more than single precision, and the host computed them in double", values)
		case name == CountClamped:
			log.Noticef("moved %s to within output.bounds", values)
		}
	}
	return causes
}

// CureForNoValues is the part of Problem.Cure that all methods share.
func CureForNoValues(tally tile.Tally, validation bool, rule astpsm.Rule, set *stdom.Set) string {
	switch most := MostNeighbours(rule, set); {
	case tally.Counts[CountSingular] > 0:
		return cures[CountSingular]
	case validation:
		return "give more data, or a larger neighbourhood"
	case rule.Min > most:
		return fmt.Sprintf("neighbours.min is %d, and a neighbourhood holds at most %d observations; lower it", rule.Min, most)
	case tally.Counts[CountTooFew] > 0:
		return "check that the targets and neighbours.max_distance are in the unit of the coordinates, or lower neighbours.min"
	case tally.Counts[countMasked]+tally.Counts[countNoDrift] > 0:
		return "check that the mask, target.clip and the drift cover the targets, in the data's CRS"
	}
	return "the other warnings say why"
}
