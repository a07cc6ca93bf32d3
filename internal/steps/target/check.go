package target

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
)

// check refuses points in memory that no file reader would have let through.
func (p *Points) check(geographic bool) error {
	required := [][]float64{p.X, p.Y}
	for _, optional := range [][]float64{p.Z, p.Times} {
		if optional != nil {
			required = append(required, optional)
		}
	}
	for c, column := range slices.Concat(required, p.Drift) {
		if len(column) != len(p.X) {
			return fault.Inputf("Points: columns of %d and of %d rows; give every column one entry a target", len(p.X), len(column))
		}
		limit := math.MaxFloat64
		if geographic && c < 2 {
			limit = []float64{360, 90}[c]
		}
		for i, v := range column {
			if math.Abs(v) > limit || math.IsNaN(v) && c < len(required) {
				return fault.Inputf("Points, index %d: %g is no coordinate, time or drift; correct or remove the target", i, v)
			}
		}
	}
	return nil
}
