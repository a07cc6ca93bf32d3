package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/modules/stdom"
)

// holes group the stations of a three-dimensional set into drill holes, casts or profiles.
type holes struct {
	of       []int32   // by station
	stations [][]int32 // by hole, from the bottom up
	step     float64   // the usual vertical distance from one sample of a hole to the next
	length   float64   // the usual vertical extent of a hole
}

// findHoles follows the ids. Without them, or where they hold single places, narrow columns stand in for holes.
func findHoles(set *stdom.Set) *holes {
	var h *holes
	if set.ID != nil {
		h = groupStations(set, func(station int) [2]int { return [2]int{int(set.ID[set.First[station]])} })
	}
	if h == nil || 2*len(h.stations) > len(set.X) {
		x, y := set.Sites.X, set.Sites.Y
		left, bottom := floats.Min(x), floats.Min(y)
		side := cmp.Or(math.Hypot(floats.Max(x)-left, floats.Max(y)-bottom)/math.Sqrt(float64(len(x))), 1)
		h = groupStations(set, func(station int) [2]int {
			return [2]int{int((x[station] - left) / side), int((y[station] - bottom) / side)}
		})
	}
	var steps, lengths []float64
	for _, stations := range h.stations {
		slices.SortStableFunc(stations, func(a, b int32) int { return cmp.Compare(set.Z[a], set.Z[b]) })
		for i, station := range stations[1:] {
			if step := set.Z[station] - set.Z[stations[i]]; step > 0 {
				steps = append(steps, step)
			}
		}
		if length := set.Z[stations[len(stations)-1]] - set.Z[stations[0]]; length > 0 {
			lengths = append(lengths, length)
		}
	}
	whole := cmp.Or(floats.Max(set.Z)-floats.Min(set.Z), set.Diagonal(), 1)
	h.length = cmp.Or(median(lengths), whole)
	h.step = min(cmp.Or(median(steps), whole), whole/4)
	return h
}

func groupStations(set *stdom.Set, key func(station int) [2]int) *holes {
	h := &holes{of: make([]int32, len(set.X))}
	numbers := map[[2]int]int32{}
	for station := range set.X {
		hole, known := numbers[key(station)]
		if !known {
			hole = int32(len(h.stations))
			numbers[key(station)] = hole
			h.stations = append(h.stations, nil)
		}
		h.of[station] = hole
		h.stations[hole] = append(h.stations[hole], int32(station))
	}
	return h
}

// median sorts the values. That of none is 0.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// sampleAcross pairs the observations within level slabs, each as thick as a step down a hole.
func (s *survey) sampleAcross(e engine, classes binning) (*sampleVariogram, error) {
	const mostSlabs = 1 << 16
	bottom, top := floats.Min(s.Z), floats.Max(s.Z)
	thickness := max(s.holes.step, (top-bottom)/mostSlabs)
	// Samples at even steps lie well inside their slabs, whatever the rounding.
	slab := func(z float64) int { return int((z-bottom)/thickness + 0.49) }
	arrange := s.withinEach(slab(top)+1, func(o int32) int { return slab(s.Z[s.Station[o]]) }, s.lags)
	return s.tally(e, arrange, len(s.lags), classes, levelAxes)
}

// sampleDown pairs the observations of one hole and time by their vertical distance, up to half a usual hole.
func (s *survey) sampleDown(e engine) (*sampleVariogram, error) {
	// A little over whole steps, so that each bin holds the same number of them.
	width := max(1, math.Round(s.holes.length/2/float64(s.bins)/s.holes.step)) * s.holes.step * (1 + 0.4/float64(s.bins*s.bins))
	bins := min(s.bins, int(s.holes.length/2/width)+1)
	arrange := s.withinEach(len(s.holes.stations), func(o int32) int { return int(s.holes.of[s.Station[o]]) }, sameTime)
	return s.tally(e, arrange, 1, binning{width / s.units.distance, bins, 1}, verticalAxis)
}
