package stdom

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
)

// Duplicates says what becomes of several values of one layer at the same place and time.
type Duplicates string

// The rules for duplicates. The empty rule is Mean.
const (
	Mean   Duplicates = "mean"
	First  Duplicates = "first"
	Refuse Duplicates = "error"
)

// Observations are columns of equal length, one row a measurement.
type Observations struct {
	X, Y       []float64
	Z          []float64   // rising upward; nil in two dimensions
	Time       []float64   // nil for spatial data
	Layers     [][]float64 // NaN for no value
	Drift      [][]float64
	Error      []float64 // the standard deviation of the measurement error; nil for exact data
	ID         []int32   // the station id, from 0; nil for none
	Geographic bool      // X and Y are longitude and latitude in degrees
	Duplicates Duplicates
	Describe   func(row int) string // names a row in errors; nil gives "row N", counted from 1
}

// Build indexes the observations, as one Set for each pattern of missing values among the layers.
// It also returns how many rows it merged into others. A layer with no value at all is in no Set.
func Build(ctx context.Context, o Observations) (sets []*Set, merged int, err error) {
	if o.Describe == nil {
		o.Describe = func(row int) string { return fmt.Sprintf("row %d", row+1) }
	}
	if err := o.check(); err != nil {
		return nil, 0, err
	}
	all := &Set{Frame: Frame{geographic: o.Geographic}, Timed: o.Time != nil}
	keys, err := sortedKeys(ctx, len(o.X), func(row int) key {
		k := key{row: int32(row)}
		k.x, k.y = all.Frame.canonical(o.X[row], o.Y[row])
		if o.Z != nil {
			k.z = o.Z[row]
		}
		if all.Timed {
			k.time = o.Time[row]
		}
		return k
	})
	if err != nil {
		return nil, 0, err
	}
	runs := all.index(keys)
	if o.Z != nil {
		all.Z = indices.Pick(o.Z, indices.Pick(all.Row, all.First[:len(all.X)]))
	}
	all.Sites = all.Frame.PlaceAt(all.X, all.Y, all.Z)
	all.ID = indices.Pick(o.ID, all.Row)
	for layer, column := range o.Layers {
		values, err := o.merge(column, keys, runs, o.Duplicates)
		if err != nil {
			return nil, 0, err
		}
		all.Values, all.Layers = append(all.Values, values), append(all.Layers, layer)
	}
	sets = all.splitByGaps(func(layer int) ([][]float64, []float64, []int32) {
		return o.driftOf(layer, keys, runs), o.noiseOf(layer, keys, runs), o.countOf(layer, keys, runs)
	})
	return sets, len(keys) - all.Len(), nil
}

func (o *Observations) check() error {
	n := len(o.X)
	if n == 0 || len(o.Layers) == 0 {
		return fault.Inputf("data: no observations; give at least one row with a place and a value")
	}
	required := append([][]float64{o.X, o.Y}, o.Drift...)
	for _, optional := range [][]float64{o.Z, o.Time, o.Error} {
		if optional != nil {
			required = append(required, optional)
		}
	}
	if o.ID != nil && len(o.ID) != n {
		return fault.Inputf("data: %d station ids for %d rows; give one id a row", len(o.ID), n)
	}
	for c, column := range slices.Concat(required, o.Layers) {
		if len(column) != n {
			return fault.Inputf("data: columns of %d and of %d rows; give every column one entry a row", n, len(column))
		}
		for row, v := range column {
			if math.IsInf(v, 0) || math.IsNaN(v) && c < len(required) {
				return fault.Inputf("%s: %g is no coordinate, time, drift or value; correct or remove the row", o.Describe(row), v)
			}
		}
	}
	if row := slices.IndexFunc(o.Error, func(sd float64) bool { return sd < 0 }); row >= 0 {
		return fault.Inputf("%s: a measurement error of %g; give a standard deviation of 0 or more", o.Describe(row), o.Error[row])
	}
	for row := 0; o.Geographic && row < n; row++ {
		if math.Abs(o.X[row]) > 360 || math.Abs(o.Y[row]) > 90 {
			return fault.Inputf("%s: (%g, %g) is no longitude and latitude; give the CRS that the coordinates are in",
				o.Describe(row), o.X[row], o.Y[row])
		}
	}
	return nil
}

// index fills the stations and times. Observation i stands for keys[runs[i]:runs[i+1]].
func (s *Set) index(keys []key) (runs []int32) {
	n := len(keys)
	runs, s.Station, s.Row = make([]int32, 0, n+1), make([]int32, 0, n), make([]int32, 0, n)
	var times []float64
	if !s.Timed {
		s.X, s.Y, s.First = make([]float64, 0, n), make([]float64, 0, n), make([]int32, 0, n+1)
	}
	for i, k := range keys {
		if i == 0 || !k.samePlace(keys[i-1]) {
			s.X, s.Y, s.First = append(s.X, k.x), append(s.Y, k.y), append(s.First, int32(len(runs)))
		} else if k.time == keys[i-1].time {
			continue
		}
		runs, s.Station, s.Row = append(runs, int32(i)), append(s.Station, int32(len(s.X)-1)), append(s.Row, k.row)
		if s.Timed {
			times = append(times, k.time)
		}
	}
	s.First = append(s.First, int32(len(runs)))
	s.indexTimes(times)
	if s.Frame.geographic {
		s.Frame.centreOn(s.X, s.Y)
	}
	return append(runs, int32(n))
}

// splitByGaps gathers the layers that lack the same values.
func (s *Set) splitByGaps(besides func(layer int) (drift [][]float64, noise []float64, count []int32)) []*Set {
	var sets []*Set
	placed := make([]bool, len(s.Values))
	for lead, values := range s.Values {
		if placed[lead] {
			continue
		}
		alike := *s
		alike.Values, alike.Layers = nil, nil
		alike.Drift, alike.Noise, alike.Count = besides(lead)
		for layer := lead; layer < len(s.Values); layer++ {
			sameGaps := slices.EqualFunc(values, s.Values[layer], func(a, b float64) bool { return math.IsNaN(a) == math.IsNaN(b) })
			if sameGaps && layer > lead {
				_, noise, count := besides(layer) // duplicates may have left the layers with different errors
				sameGaps = slices.Equal(noise, alike.Noise) && slices.Equal(count, alike.Count)
			}
			if sameGaps {
				alike.Values, alike.Layers, placed[layer] = append(alike.Values, s.Values[layer]), append(alike.Layers, layer), true
			}
		}
		if !slices.ContainsFunc(values, math.IsNaN) {
			sets = append(sets, &alike)
			continue
		}
		var present []int32
		for i, v := range values {
			if !math.IsNaN(v) {
				present = append(present, int32(i))
			}
		}
		if len(present) > 0 {
			sets = append(sets, alike.Subset(present))
		}
	}
	return sets
}
