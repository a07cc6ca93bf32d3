package method

import (
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// LeftOut is the cross-validation of a Set, by its layers and observations. NaN marks those without a prediction.
type LeftOut struct {
	Prediction [][]float64
	Tally      tile.Tally

	// These are nil for a method that has no variance.
	Variance [][]float64
	Score    [][]float64 // the error in standard deviations, on the model's scale
	Inside   [][]bool    // whether the observation lies in its 95% interval
	CRPS     [][]float64

	// These are by class, and nil unless the layer is categorical. Its Prediction is then the likeliest class.
	Probability [][]float64
	Indicators  [][]float64 // 1 where the class was seen
}

func NewLeftOut(set *stdom.Set, withVariance bool) *LeftOut {
	out := &LeftOut{}
	for range set.Layers {
		out.Prediction = append(out.Prediction, NoValues(set.Len()))
		if withVariance {
			out.Variance = append(out.Variance, NoValues(set.Len()))
			out.Score = append(out.Score, NoValues(set.Len()))
			out.Inside = append(out.Inside, make([]bool, set.Len()))
			out.CRPS = append(out.CRPS, NoValues(set.Len()))
		}
	}
	return out
}

// Take copies the entries of some observations from another cross-validation of the same Set, and adds its tally.
func (out *LeftOut) Take(other *LeftOut, observations []int32) {
	out.Tally.Add(other.Tally)
	copyAt(out.Prediction, other.Prediction, observations)
	copyAt(out.Variance, other.Variance, observations)
	copyAt(out.Score, other.Score, observations)
	copyAt(out.Inside, other.Inside, observations)
	copyAt(out.CRPS, other.CRPS, observations)
	copyAt(out.Probability, other.Probability, observations)
}

func copyAt[T any](to, from [][]T, observations []int32) {
	for layer := range to {
		for _, o := range observations {
			to[layer][o] = from[layer][o]
		}
	}
}
