package ostkim_test

import (
	"math"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// Beyond the range the observations say nothing of the target but its mean. modules/ostkim/internal/krige has the thorough tests.
func TestUncorrelatedObservations(t *testing.T) {
	sets, _, err := stdom.Build(t.Context(), stdom.Observations{X: []float64{0, 10}, Y: []float64{0, 0}, Layers: [][]float64{{1, 5}}})
	need.NoError(t, err)
	m := model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Spherical, PSill: 2, Range: 1}}}
	targets := &stdom.Targets{Points: stdom.Points{X: []float64{4}, Y: []float64{0}}}
	var groups astpsm.Groups
	need.NoError(t, astpsm.New(sets[0], astpsm.Rule{}).Search(t.Context(), targets, &groups))
	for mean, want := range map[*float64][3]float64{nil: {3, 3, 5}, new(7.0): {7, 2, 7}} {
		k, err := ostkim.New(nil, sets[0], m, ostkim.Options{Variance: true, Mean: mean})
		need.NoError(t, err)
		result, err := k.Predict(t.Context(), targets, &groups)
		need.NoError(t, err)
		leftOut, err := k.LeaveOneOut(t.Context())
		need.NoError(t, err)
		k.Close()
		for i, got := range [3]float64{result.Predictions[0][0], result.Variance[0], leftOut.Predictions[0][0]} {
			if !(math.Abs(got-want[i]) < 1e-12) {
				t.Errorf("figure %d is %v, want %v", i, got, want[i])
			}
		}
	}
}
