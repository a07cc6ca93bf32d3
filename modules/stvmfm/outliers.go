package stvmfm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	// witnesses is the number of neighbours that a value is compared with.
	witnesses = 14

	// fewestScreened is the size of the smallest set that has a tail to stand out from.
	fewestScreened = 20
)

// findOutliers returns the observations that differ from their neighbours far more than the others do, in any layer.
// It needs no model, since they would bend it.
func findOutliers(ctx context.Context, set *stdom.Set) ([]int32, error) {
	if set.Len() < fewestScreened {
		return nil, nil
	}
	drift := driftBasis(set.Drift)
	var layers [][]float64
	for _, layer := range set.Values {
		if !isIndicator(layer) {
			layers = append(layers, residuals(layer, drift))
		}
	}
	if len(layers) == 0 {
		return nil, nil
	}
	if isPanel(set) && len(set.X) >= fewestStations {
		return outliersAtStations(ctx, set, layers)
	}
	return scatteredOutliers(ctx, set, layers)
}

// isIndicator reports whether values say where a class is. A rare class is no outlier. Merged duplicates leave a few fractions.
func isIndicator(values []float64) bool {
	fractions := 0
	for _, value := range values {
		if value < 0 || value > 1 {
			return false
		}
		if value != 0 && value != 1 {
			fractions++
		}
	}
	return 10*fractions <= len(values)
}

// without returns a set less some observations.
func without(set *stdom.Set, observations []int32) *stdom.Set {
	if len(observations) == 0 {
		return set
	}
	dropped := membership(observations)
	return set.Subset(slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return dropped[o] }))
}

func membership(observations []int32) map[int32]bool {
	members := make(map[int32]bool, len(observations))
	for _, o := range observations {
		members[o] = true
	}
	return members
}

// distinct keeps the first of equal observations.
func distinct(observations []int32) []int32 {
	left := membership(observations)
	return slices.DeleteFunc(observations, func(o int32) bool {
		first := left[o]
		left[o] = false
		return !first
	})
}

// screening compares each observation of a set with its neighbours.
type screening struct {
	set      *stdom.Set
	layers   [][]float64
	misfits  [][]misfit // by layer
	distance []float64  // the mean one to the neighbours
}

func newScreening(set *stdom.Set, layers [][]float64) *screening {
	s := &screening{set: set, layers: layers, distance: make([]float64, set.Len())}
	for range layers {
		s.misfits = append(s.misfits, make([]misfit, set.Len()))
	}
	return s
}

// compare takes up to witnesses neighbours. Fewer than four cannot outvote a value.
func (s *screening) compare(o int32, neighbours []int32, meanDistance float64) {
	n := len(neighbours)
	if n < 4 {
		return
	}
	s.distance[o] = meanDistance
	var sorted [witnesses]float64
	for layer, values := range s.layers {
		for i, neighbour := range neighbours {
			value := values[neighbour]
			// An insertion sort without a branch to mispredict.
			for j, held := range sorted[:i] {
				sorted[j], value = min(held, value), max(held, value)
			}
			sorted[i] = value
		}
		m := misfit{math.Abs(values[o] - (sorted[(n-1)/2]+sorted[n/2])/2), noAlly}
		closest := m.size / 2
		for _, neighbour := range neighbours {
			if difference := math.Abs(values[neighbour] - values[o]); difference < closest {
				closest, m.ally = difference, neighbour
			}
		}
		s.misfits[layer][o] = m
	}
}

// outliers excuses an observation for lying far from its neighbours, or for a known error.
func (s *screening) outliers() (outliers []int32) {
	some := someOf(s.set.Len(), 2000)
	usualDistance := cmp.Or(median(indices.Pick(s.distance, some)), 1)
	for layer, misfits := range s.misfits {
		sizes, values := make([]float64, len(some)), indices.Pick(s.layers[layer], some)
		middle := median(values)
		for i, o := range some {
			sizes[i], values[i] = misfits[o].size, math.Abs(values[i]-middle)
		}
		usual := median(sizes)
		// No distance excuses more than the spread of all the values.
		mostExcuse := 1.0
		if usual > 0 {
			mostExcuse = max(median(values)/usual, 1)
		}
		for o := range misfits {
			excuse := min(max(s.distance[o]/usualDistance, 1), mostExcuse)
			if s.set.Noise != nil && usual > 0 {
				const medianPerDeviation = 0.6745
				excuse = max(excuse, medianPerDeviation*math.Sqrt(s.set.Noise[o])/usual)
			}
			misfits[o].size /= excuse
		}
		outliers = append(outliers, standingOut(misfits)...)
	}
	return distinct(outliers)
}

// scatteredOutliers compares each observation with the nearest in space and time.
func scatteredOutliers(ctx context.Context, set *stdom.Set, layers [][]float64) ([]int32, error) {
	timeScale := cmp.Or(usualExtent(set), 1) / cmp.Or(set.Times[len(set.Times)-1]-set.Times[0], 1)
	place := func(o int32) variogram.Lag {
		x, y, z := set.Sites.At(int(set.Station[o]))
		return variogram.Lag{x, y, z, timeScale * set.Times[set.Step[o]]}
	}
	s := newScreening(set, layers)
	index := astpsm.New(set, astpsm.Rule{Nearest: witnesses + 1, TimeScale: timeScale})
	err := eachNeighbourhood(ctx, set, index, func(o int32, neighbours []int32) {
		var sum float64
		from := place(o)
		for _, neighbour := range neighbours {
			to := place(neighbour)
			sum += squareApart(&from, &to)
		}
		s.compare(o, neighbours, math.Sqrt(sum/float64(len(neighbours))))
	})
	if err != nil {
		return nil, err
	}
	return s.outliers(), nil
}

// eachNeighbourhood visits every observation with its neighbours but itself, several at a time.
func eachNeighbourhood(ctx context.Context, set *stdom.Set, index *astpsm.Index, visit func(o int32, neighbours []int32)) error {
	const chunk = 8192
	all := indices.Below(set.Len())
	failures := make([]error, len(all)/chunk+1)
	err := parallel.Chunks(ctx, len(all), chunk, func(from, to int) {
		var groups astpsm.Groups
		failures[from/chunk] = index.Search(ctx, set.AsTargets(all[from:to]), &groups)
		var others []int32
		for g := 0; failures[from/chunk] == nil && g < groups.Len(); g++ {
			for _, target := range groups.Targets(g) {
				o := all[from+int(target)]
				others = append(others[:0], groups.Observations(g)...)
				visit(o, slices.DeleteFunc(others, func(other int32) bool { return other == o }))
			}
		}
	})
	return cmp.Or(err, cmp.Or(failures...))
}

// outliersAtStations compares each value, less its station's median, with those of the nearest stations at the same
// time. So neither a station's own level nor a day that is extreme all around stands out. Then it compares the medians.
func outliersAtStations(ctx context.Context, set *stdom.Set, layers [][]float64) ([]int32, error) {
	stations := set.Subset(set.First[:len(set.X)])
	stations.Timed, stations.Times, stations.Step = false, []float64{0}, make([]int32, len(set.X))
	levels := make([][]float64, len(layers))
	for layer, values := range layers {
		levels[layer] = removeMedians(set, values)
	}
	s := newScreening(set, layers)
	index := astpsm.New(stations, astpsm.Rule{Stations: 3 * witnesses})
	if err := eachNeighbourhood(ctx, stations, index, s.compareSeries); err != nil {
		return nil, err
	}
	outliers := s.outliers()
	if len(set.X) < fewestScreened {
		return outliers, nil
	}
	odd, err := scatteredOutliers(ctx, stations, levels)
	for _, station := range odd {
		for o := set.First[station]; o < set.First[station+1]; o++ {
			outliers = append(outliers, o)
		}
	}
	return distinct(outliers), err
}

// removeMedians subtracts each station's median from its values, and returns the medians.
func removeMedians(set *stdom.Set, values []float64) []float64 {
	const mostUsed = 101
	medians := make([]float64, len(set.X))
	var some []float64
	for station := range medians {
		series := values[set.First[station]:set.First[station+1]]
		some = some[:0]
		for i := range min(len(series), mostUsed) {
			some = append(some, series[i*len(series)/min(len(series), mostUsed)])
		}
		medians[station] = median(some)
		floats.AddConst(-medians[station], series)
	}
	return medians
}

// compareSeries compares each of a station's observations with the nearest of some other stations at its time.
func (s *screening) compareSeries(station int32, others []int32) {
	set := s.set
	x, y, z := set.Sites.At(int(station))
	nearest := newShortlist(len(others))
	scale := cmp.Or(math.Abs(x)+math.Abs(y)+math.Abs(z), 1) // keeps the squares within single precision
	for _, other := range others {
		east, north, up := set.Sites.At(int(other))
		nearest.offer(other, squareApart(&variogram.Lag{x, y, z}, &variogram.Lag{east, north, up})/(scale*scale))
	}
	next := indices.Pick(set.First, nearest.numbers)
	neighbours := make([]int32, 0, witnesses)
	for o := set.First[station]; o < set.First[station+1]; o++ {
		neighbours = neighbours[:0]
		var sum float64
		for i := 0; i < len(next) && len(neighbours) < witnesses; i++ {
			end := set.First[nearest.numbers[i]+1]
			for next[i] < end && set.Step[next[i]] < set.Step[o] {
				next[i]++
			}
			if next[i] < end && set.Step[next[i]] == set.Step[o] {
				neighbours = append(neighbours, next[i])
				sum += float64(nearest.squares[i])
			}
		}
		s.compare(o, neighbours, scale*math.Sqrt(sum/float64(len(neighbours))))
	}
}
