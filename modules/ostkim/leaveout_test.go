package ostkim_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// Under a short range kriging from all the data returns to the global mean between holes, and stand-ins to the local one.
func TestLeavingHolesOutOfAnIterationIsExactKriging(t *testing.T) {
	r, o := rand.New(rand.NewPCG(1, 2)), stdom.Observations{Layers: [][]float64{nil}}
	for hole := range 36 {
		for depth := range 25 {
			o.X, o.Y, o.Z = append(o.X, float64(100*(hole%6))), append(o.Y, float64(100*(hole/6))), append(o.Z, float64(2*depth))
			o.Layers[0], o.ID = append(o.Layers[0], float64(hole%6)+r.NormFloat64()), append(o.ID, int32(hole))
		}
	}
	sets, _, err := stdom.Build(t.Context(), o)
	need.NoError(t, err)
	set, all := sets[0], indices.Below(len(o.X))
	m := model.Model{Type: model.Spatial, Noise: 0.2, Space: model.Nested{{Shape: model.Exponential, PSill: 1, Range: 8}}}
	var groups astpsm.Groups
	need.NoError(t, astpsm.New(set, astpsm.Rule{}).Folds(set.ID).Search(t.Context(), all, &groups))
	kriger, err := ostkim.New(nil, set, m, ostkim.Options{})
	need.NoError(t, err)
	defer kriger.Close()
	exact, err := kriger.Predict(t.Context(), set.AsTargets(all), &groups)
	need.NoError(t, err)
	departure := func(quick bool) float64 {
		solution, err := ostkim.Solve(t.Context(), nil, set, m, ostkim.Options{}, ostkim.Iteration{Solver: ostkim.Scattered, Quick: quick})
		need.NoError(t, err)
		predictor, err := solution.Open(nil)
		need.NoError(t, err)
		defer predictor.Close()
		got, err := predictor.LeaveOut(t.Context(), set.ID, all)
		need.NoError(t, err)
		if solution.Check().StandIns != quick {
			t.Errorf("Quick is %v, and StandIns is not", quick)
		}
		return floats.Distance(got.Predictions[0], exact.Predictions[0], 2) / math.Sqrt(float64(len(all)))
	}
	if corrected, standIns := departure(false), departure(true); !(corrected < standIns/2) {
		t.Errorf("the predictions are %g from the exact ones, and those of stand-ins alone %g", corrected, standIns)
	}
}
