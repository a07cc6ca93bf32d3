package dataset

import (
	"math"
	"slices"

	"github.com/krigo/krigo/modules/stdom"
)

// Replicates returns the values, ascending, that were merged into each of a Set's observations that has several.
func (d *Dataset) Replicates(set *stdom.Set, layer int) map[int32][]float64 {
	replicates := map[int32][]float64{}
	for row, value := range d.Layers[layer].Values {
		var time float64
		if d.Time != nil {
			time = d.Time[row]
		}
		place := d.placeOf(row)
		if o := set.FindAt(place[0], place[1], place[2], time); o >= 0 && set.Count[o] > 1 && !math.IsNaN(value) {
			replicates[int32(o)] = append(replicates[int32(o)], value)
		}
	}
	for _, values := range replicates {
		slices.Sort(values)
	}
	return replicates
}
