package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/target"
)

// warnOfThinTimes lists the target times at which most stations are silent, as at the ragged ends of a download.
// Their maps are flat, or rest on other times.
func warnOfThinTimes(data *dataset.Dataset, times []float64, log *notes.Log) {
	const fewestToJudge, thinShare, mostListed = 8, 0.2, 5
	if len(times) == 0 {
		return
	}
	for _, set := range data.Sets {
		counts := make([]int, len(set.Times))
		for _, step := range set.Step {
			counts[step]++
		}
		usual := slices.Sorted(slices.Values(counts))[len(counts)/2]
		var thin []string
		for _, time := range times {
			step, observed := slices.BinarySearch(set.Times, time)
			if observed && usual >= fewestToJudge && float64(counts[step]) <= thinShare*float64(usual) {
				thin = append(thin, fmt.Sprintf("%s (%d)", data.Clock.Label(time), counts[step]))
			}
		}
		if len(thin) > mostListed {
			thin = append(thin[:mostListed], fmt.Sprintf("and %d more times", len(thin)-mostListed))
		}
		if thin != nil {
			log.Warnf("%s: few stations have a value at %s, against %d at a usual time, so those maps say little; target.times can leave them out",
				data.Layers[set.Layers[0]].Name, strings.Join(thin, ", "), usual)
		}
	}
}

// warnOfTimesOutside tells of targets further from the data's period than one of its steps, or a small part of it.
func warnOfTimesOutside(data *dataset.Dataset, targets *target.Targets, log *notes.Log) {
	times := targets.Times
	if len(times) == 0 && targets.Points != nil {
		times = targets.Points.Times
	}
	if len(times) == 0 {
		return
	}
	observed := data.Times()
	first, last := observed[0], observed[len(observed)-1]
	step := (last - first) * max(1.1/float64(max(1, len(observed)-1)), 0.02)
	furthest := slices.MaxFunc(times, func(a, b float64) int { return cmp.Compare(max(first-a, a-last), max(first-b, b-last)) })
	if max(first-furthest, furthest-last) > step {
		log.Warnf("the data runs from %s to %s, and the targets reach %s; the further a time lies outside that period, "+
			"the more its map is just the usual pattern, so check target.times", data.Clock.Label(first), data.Clock.Label(last), data.Clock.Label(furthest))
	}
}
