package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/modules/stdom"
)

// twinShare is the share of the data's span within which two places differ only by rounding: half a millimetre in
// 500 km. Without a nugget such a pair makes every system that holds it singular.
const twinShare = 1e-9

// findTwins lists the groups of stations that are all but the same place, each by a row of the data.
func findTwins(set *stdom.Set) (twins [][]int) {
	axes := [][]float64{set.X, set.Y}
	across := twinShare * math.Hypot(span(set.X), span(set.Y))
	limits := []float64{across, across}
	if set.Z != nil {
		axes, limits = append(axes, set.Z), append(limits, twinShare*span(set.Z))
	}
	var split func(stations []int32, axis int)
	split = func(stations []int32, axis int) {
		if axis == len(axes) {
			var rows []int
			for _, station := range stations {
				rows = append(rows, int(set.Row[set.First[station]]))
			}
			slices.Sort(rows)
			twins = append(twins, rows)
			return
		}
		along := axes[axis]
		if axis > 0 { // stations are numbered by x
			slices.SortFunc(stations, func(a, b int32) int { return cmp.Compare(along[a], along[b]) })
		}
		for from, to := 0, 1; from < len(stations); from, to = to, to+1 {
			for to < len(stations) && along[stations[to]]-along[stations[to-1]] <= limits[axis] {
				to++
			}
			if to-from > 1 {
				split(stations[from:to], axis+1)
			}
		}
	}
	split(indices.Below(len(set.X)), 0)
	return twins
}

func span(values []float64) float64 { return floats.Max(values) - floats.Min(values) }

// joinTwins gives the rows of twins the coordinates of the first, and reports whether there were any. The rows
// that were read, which may be the caller's, stay as they are.
func (d *Dataset) joinTwins(log *notes.Log) bool {
	var twins [][]int
	for _, set := range slices.Concat(d.Sets, d.SecondarySets) {
		if set != nil {
			twins = append(twins, findTwins(set)...)
		}
	}
	if twins == nil {
		return false
	}
	firstOf := map[[3]float64]int{}
	for _, rows := range twins {
		for _, row := range rows {
			firstOf[d.placeOf(row)] = rows[0]
		}
	}
	joined := *d.Data
	joined.X, joined.Y, joined.Z = slices.Clone(d.X), slices.Clone(d.Y), slices.Clone(d.Z)
	for row := range d.X {
		if first, isTwin := firstOf[d.placeOf(row)]; isTwin {
			joined.X[row], joined.Y[row] = d.X[first], d.Y[first]
			if d.Z != nil {
				joined.Z[row] = d.Z[first]
			}
		}
	}
	d.Data = &joined
	others := ""
	if len(twins) > 1 {
		others = fmt.Sprintf(", as do %d more such groups", len(twins)-1)
	}
	log.Warnf("%s and %s are at places that differ only by rounding, so they count as one place%s; correct the coordinates if they are two",
		d.Describe(twins[0][0]), d.Describe(twins[0][1]), others)
	return true
}

func (d *Dataset) placeOf(row int) [3]float64 {
	if d.Z == nil {
		return [3]float64{d.X[row], d.Y[row]}
	}
	return [3]float64{d.X[row], d.Y[row], d.Z[row]}
}
