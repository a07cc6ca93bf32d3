package method

import (
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// LeftOut is the cross-validation of a Set, by its layers and observations. NaN marks those without a prediction.
type LeftOut struct {
	Prediction [][]float64
	Variance   [][]float64 // nil for a method that has none
	Score      [][]float64 // with Variance: the error in standard deviations, on the model's scale
	Tally      tile.Tally
}

func newLeftOut(set *stdom.Set, withVariance bool) *LeftOut {
	out := &LeftOut{}
	for range set.Layers {
		out.Prediction = append(out.Prediction, noValues(set.Len()))
		if withVariance {
			out.Variance = append(out.Variance, noValues(set.Len()))
			out.Score = append(out.Score, noValues(set.Len()))
		}
	}
	return out
}
