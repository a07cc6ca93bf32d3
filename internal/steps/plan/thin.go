package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/dataset"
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
