package choose

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/modules/stdom"
)

// A test of large data takes a part of it whole, which keeps its gaps as they are.
const (
	mostScattered              = 40_000
	mostStations, mostInSeries = 150, 12_000
	spells                     = 4 // of a long series, so that no one season decides
)

// excerptOf lists the observations in a central square, and of series those in a few spells, but for some outliers.
func excerptOf(set *stdom.Set, outliers []int32) []int32 {
	places := mostScattered * len(set.X) / set.Len()
	if set.HasSeries() {
		places = mostStations
	}
	isInside, inside := centralStations(set, places), 0
	for station := range set.X {
		if isInside(int32(station)) {
			inside += int(set.First[station+1] - set.First[station])
		}
	}
	timeShare := 1.0
	if set.HasSeries() {
		timeShare = mostInSeries / float64(inside)
	}
	outliers = slices.Sorted(slices.Values(outliers))
	var excerpt []int32
	for o, station := range set.Station {
		_, intoSpell := math.Modf(spells * float64(set.Step[o]) / float64(len(set.Times)))
		if intoSpell >= timeShare || !isInside(station) {
			continue
		}
		if _, isOutlier := slices.BinarySearch(outliers, int32(o)); !isOutlier {
			excerpt = append(excerpt, int32(o))
		}
	}
	return excerpt
}

// centralStations tells the stations of a square around the median place that holds about so many.
func centralStations(set *stdom.Set, count int) func(station int32) bool {
	if len(set.X) <= count {
		return func(int32) bool { return true }
	}
	median := func(values []float64) float64 {
		sorted := fitting.SortedSample(values)
		return sorted[len(sorted)/2]
	}
	x, y := median(set.X), median(set.Y)
	distances := make([]float64, len(set.X))
	for station := range distances {
		distances[station] = max(math.Abs(set.X[station]-x), math.Abs(set.Y[station]-y))
	}
	sorted := fitting.SortedSample(distances)
	reach := sorted[len(sorted)*count/len(set.X)]
	return func(station int32) bool { return distances[station] <= reach }
}
