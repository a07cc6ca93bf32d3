package panel

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/stdom"
)

// groupFolds deals the folds that are tested into groups, so that neighbours in space or in time seldom share one.
func groupFolds(set *stdom.Set, fold, tested []int32, groups int) map[int32]int {
	type extent struct {
		station, step              int32
		manyStations, severalSteps bool
	}
	extents := map[int32]*extent{}
	var folds []int32
	for _, observation := range tested {
		if own := fold[observation]; extents[own] == nil {
			extents[own] = &extent{station: set.Station[observation], step: set.Step[observation]}
			folds = append(folds, own)
		}
	}
	for observation, own := range fold {
		if e := extents[own]; e != nil {
			e.manyStations = e.manyStations || e.station != set.Station[observation]
			e.severalSteps = e.severalSteps || e.step != set.Step[observation]
		}
	}
	rank := spatialRanks(set.Sites)
	slices.SortStableFunc(folds, func(a, b int32) int { return cmp.Compare(rank[extents[a].station], rank[extents[b].station]) })
	groupOf := make(map[int32]int, len(folds))
	for i, own := range folds {
		e := extents[own]
		_, turn := math.Modf(float64(e.step) * math.Phi) // steps that are close get turns that are not
		switch {
		case len(folds) <= groups || e.severalSteps:
			groupOf[own] = i % groups
		case e.manyStations:
			groupOf[own] = int(e.step) % groups
		default:
			groupOf[own] = (rank[e.station] + int(turn*float64(groups))) % groups
		}
	}
	return groupOf
}

// spatialRanks numbers the stations by halving them across their longer side again and again, which gives
// neighbours close numbers. It halves counts, where boxtree halves boxes, so that every n-th station is an even sample.
func spatialRanks(sites stdom.Points) []int {
	var halve func(stations []int32)
	halve = func(stations []int32) {
		if len(stations) <= 2 {
			return
		}
		along := sites.X
		x, y := indices.Pick(sites.X, stations), indices.Pick(sites.Y, stations)
		if slices.Max(y)-slices.Min(y) > slices.Max(x)-slices.Min(x) {
			along = sites.Y
		}
		slices.SortStableFunc(stations, func(a, b int32) int { return cmp.Compare(along[a], along[b]) })
		halve(stations[:len(stations)/2])
		halve(stations[len(stations)/2:])
	}
	order, rank := indices.Below(sites.Len()), make([]int, sites.Len())
	halve(order)
	for i, station := range order {
		rank[station] = i
	}
	return rank
}
