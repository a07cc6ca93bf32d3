package target

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/write/chart"
)

// usualMarks stand for no value in many rasters that do not say so.
var usualMarks = []float64{-999, -9999, -99999, -32767, -32768, 32767, 65535}

// warnOfFarDrift catches an undeclared mark for no value, and a drift in another unit. Far is beyond the stations'
// range by twice its width, which leaves room for the peaks above a network in the valleys.
func (r reader) warnOfFarDrift(t *Targets) error {
	for i, drift := range r.data.Drift {
		source := "the targets"
		if t.Grid != nil && t.drifts[i].file == nil {
			continue
		}
		if t.Grid != nil {
			source = t.drifts[i].file.Path
		}
		low, high := slices.Min(drift.Values), slices.Max(drift.Values)
		count, furthest, furthestBy := 0, math.NaN(), 0.0
		err := t.eachDrift(i, func(value float64) bool {
			beyond := max(low-value, value-high)
			return beyond > 2*(high-low) || beyond > 0 && slices.Contains(usualMarks, value)
		}, func(value float64) {
			count++
			if beyond := max(low-value, value-high); beyond > furthestBy {
				furthest, furthestBy = value, beyond
			}
		})
		if err != nil {
			return err
		}
		if count > 0 {
			r.log.Warnf("%s reaches %s in %s, far outside the stations' %s to %s (%s); "+
				"if that marks no value, list it in data.missing, and otherwise check its unit",
				spelling.Quote(drift.Name), chart.Label(furthest), source, chart.Label(low), chart.Label(high), spelling.Count(count, "target"))
		}
	}
	return nil
}

// eachDrift calls found for each value of a drift that matches, but for the places that are skipped.
func (t *Targets) eachDrift(drift int, matches func(value float64) bool, found func(value float64)) error {
	size := t.Places()
	if t.Grid != nil {
		size = t.rowsPerChunk() * t.Grid.Columns
	}
	for from := 0; from < t.Places(); from += size {
		to := min(from+size, t.Places())
		values := t.driftOf(0, from, to)[drift]
		if !slices.ContainsFunc(values, matches) {
			continue
		}
		task, err := t.Task(0, from, to)
		if err != nil {
			return err
		}
		for i, value := range values {
			if matches(value) && (task.Skip == nil || !task.Skip[i]) {
				found(value)
			}
		}
	}
	return nil
}
