package stdom

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
)

// Set is the station by time index of the layers that have values at the same places and times.
type Set struct {
	Frame Frame
	Timed bool      // whether the data has times
	Times []float64 // the distinct times, ascending

	// By station.
	X, Y  []float64 // coordinates; longitudes in [-180, 180)
	Z     []float64 // rising upward; nil in two dimensions, even where Sites has a Z for the earth's curvature
	Sites Points    // positions in Frame
	First []int32   // station s has the observations First[s] to First[s+1]-1

	// By observation.
	Station []int32
	Step    []int32     // index into Times
	Row     []int32     // the first row of the input that it stands for
	Values  [][]float64 // one slice a layer
	Drift   [][]float64 // one slice a drift variable
	Noise   []float64   // the variance of its measurement error; nil for exact data
	Count   []int32     // how many replicates its value is the mean of; nil if none has several
	ID      []int32     // its station id, such as a drill hole's, as a number from 0; nil for none

	Layers []int // which layers of the input Values holds
}

// Len is the number of observations.
func (s *Set) Len() int { return len(s.Station) }

// Diagonal is the length of the diagonal of the stations' bounding box in the Frame.
func (s *Set) Diagonal() float64 {
	var length float64
	for _, axis := range [][]float64{s.Sites.X, s.Sites.Y, s.Sites.Z} {
		if len(axis) > 0 {
			length = math.Hypot(length, floats.Max(axis)-floats.Min(axis))
		}
	}
	return length
}

// Layer returns the set of Values[i] alone, sharing memory with s.
func (s *Set) Layer(i int) *Set {
	one := *s
	one.Values, one.Layers = s.Values[i:i+1], s.Layers[i:i+1]
	return &one
}

// Find returns the observation at exactly these coordinates and this time, or -1.
func (s *Set) Find(x, y, time float64) int { return s.FindAt(x, y, 0, time) }

// FindAt is Find with a third coordinate, which a Set of two dimensions ignores.
func (s *Set) FindAt(x, y, z, time float64) int {
	x, y = s.Frame.canonical(x, y)
	station, found := sort.Find(len(s.X), func(i int) int {
		order := cmp.Or(cmp.Compare(x, s.X[i]), cmp.Compare(y, s.Y[i]))
		if order == 0 && s.Z != nil {
			return cmp.Compare(z, s.Z[i])
		}
		return order
	})
	if !found {
		return -1
	}
	step, found := slices.BinarySearch(s.Times, time)
	if !found {
		return -1
	}
	from, to := s.During(station, step, step+1)
	if from == to {
		return -1
	}
	return from
}

// HasX reports whether any station has this x: a cheap way to rule out Find for a whole column of a grid.
func (s *Set) HasX(x float64) bool {
	x, _ = s.Frame.canonical(x, 0)
	_, found := slices.BinarySearch(s.X, x)
	return found
}

// During returns the range of a station's observations whose steps lie in [fromStep, toStep).
func (s *Set) During(station, fromStep, toStep int) (from, to int) {
	first := int(s.First[station])
	steps := s.Step[first:s.First[station+1]]
	if len(steps) == len(s.Times) {
		return first + fromStep, first + toStep
	}
	from, _ = slices.BinarySearch(steps, int32(fromStep))
	to, _ = slices.BinarySearch(steps[from:], int32(toStep))
	return first + from, first + from + to
}

// Subset returns the set of the given observations, which must ascend, in the same Frame.
func (s *Set) Subset(observations []int32) *Set {
	sub := &Set{Frame: s.Frame, Timed: s.Timed, Layers: s.Layers, Row: indices.Pick(s.Row, observations)}
	var stations []int32
	sub.Station = make([]int32, len(observations))
	times := make([]float64, len(observations))
	for i, o := range observations {
		if i == 0 || s.Station[o] != stations[len(stations)-1] {
			stations = append(stations, s.Station[o])
			sub.First = append(sub.First, int32(i))
		}
		sub.Station[i], times[i] = int32(len(stations)-1), s.Times[s.Step[o]]
	}
	sub.First = append(sub.First, int32(len(observations)))
	sub.X, sub.Y, sub.Z = indices.Pick(s.X, stations), indices.Pick(s.Y, stations), indices.Pick(s.Z, stations)
	sub.Noise, sub.ID = indices.Pick(s.Noise, observations), indices.Pick(s.ID, observations)
	sub.Count = indices.Pick(s.Count, observations)
	sub.Sites = Points{indices.Pick(s.Sites.X, stations), indices.Pick(s.Sites.Y, stations), indices.Pick(s.Sites.Z, stations)}
	sub.indexTimes(times)
	for _, layer := range s.Values {
		sub.Values = append(sub.Values, indices.Pick(layer, observations))
	}
	for _, drift := range s.Drift {
		sub.Drift = append(sub.Drift, indices.Pick(drift, observations))
	}
	return sub
}

// indexTimes fills Times and Step from each observation's time.
func (s *Set) indexTimes(times []float64) {
	s.Step = make([]int32, s.Len())
	if !s.Timed {
		s.Times = []float64{0}
		return
	}
	s.Times = slices.Clone(slices.Compact(slices.Sorted(slices.Values(times))))
	for i, t := range times {
		step, _ := slices.BinarySearch(s.Times, t)
		s.Step[i] = int32(step)
	}
}

// Irregular reports whether the observations come from moving sensors, or at times that the stations do not share.
// A neighbourhood of stations by times then holds little, and the nearest observations serve better.
func (s *Set) Irregular() bool {
	if !s.Timed || len(s.Times) == 1 {
		return false
	}
	n, stations := float64(s.Len()), float64(len(s.X))
	return n < 1.5*stations || n/float64(len(s.Times)) < min(0.4*stations, 12)
}

// HasSeries reports whether the stations are visited again and again.
func (s *Set) HasSeries() bool { return len(s.Times) > 1 && 2*s.Len() >= 3*len(s.X) }

// NoiseShare is the part of one measurement's noise that an observation keeps, as the mean of its replicates.
func (s *Set) NoiseShare(observation int32) float64 {
	if s.Count == nil {
		return 1
	}
	return 1 / float64(s.Count[observation])
}

// WithNoise returns the set with a further error of this variance in each measurement. It shares memory with s.
func (s *Set) WithNoise(variance float64) *Set {
	if variance == 0 {
		return s
	}
	noisy := *s
	noisy.Noise = make([]float64, s.Len())
	copy(noisy.Noise, s.Noise)
	for o := range noisy.Noise {
		noisy.Noise[o] += variance * s.NoiseShare(int32(o))
	}
	return &noisy
}
