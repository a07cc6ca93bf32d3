package panel

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/modules/stdom"
)

// leaveOutEach solves once for every fold, densely or not.
func leaveOutEach(set *stdom.Set, fold, tested []int32, predict func(rest *stdom.Set, targets *stdom.Targets) []float64) []float64 {
	predictions := make([]float64, len(tested))
	for _, own := range slices.Compact(slices.Sorted(slices.Values(indices.Pick(fold, tested)))) {
		rest := slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return fold[o] == own })
		positions := slices.DeleteFunc(indices.Below(len(tested)), func(i int32) bool { return fold[tested[i]] != own })
		for i, v := range predict(set.Subset(rest), set.AsTargets(indices.Pick(tested, positions))) {
			predictions[positions[i]] = v
		}
	}
	return predictions
}

func TestLeavingOutFewFoldsIsExact(t *testing.T) {
	s := scenario{model: rough, stations: 9, steps: 12, missing: 0.2, drift: true}
	set := s.build(t, 6)
	_, predictor := s.open(t, nil, set)
	tested, inTurn := indices.Below(set.Len()), indices.Below(set.Len())
	for i := range inTurn {
		inTurn[i] %= 5
	}
	for name, fold := range map[string][]int32{"stations": set.Station, "times": set.Step, "five folds": inTurn} {
		got, err := predictor.LeaveOut(t.Context(), fold, tested)
		if err != nil {
			t.Fatal(err)
		}
		want := leaveOutEach(set, fold, tested, func(rest *stdom.Set, targets *stdom.Targets) []float64 {
			return s.dense(t, rest, targets).Predictions[0]
		})
		if worst := worstShare(got.Predictions[0], want, set.Values[0]); !(worst <= leaveOutTolerance) {
			t.Errorf("%s: off by %.2g of the range", name, worst)
		}
	}
}

func TestLeavingOutFoldsTogetherScoresAlike(t *testing.T) {
	need.Time(t)
	s := scenario{model: rough, stations: 80, steps: 16, missing: 0.1}
	set := s.build(t, 7)
	_, predictor := s.open(t, nil, set)
	all := indices.Below(set.Len())
	for name, fold := range map[string][]int32{"stations": set.Station, "observations": all} {
		tested := slices.DeleteFunc(slices.Clone(all), func(o int32) bool { return o%5 > 0 })
		got, err := predictor.LeaveOut(t.Context(), fold, tested)
		if err != nil {
			t.Fatal(err)
		}
		want := leaveOutEach(set, fold, tested, func(rest *stdom.Set, targets *stdom.Targets) []float64 {
			_, own := s.open(t, nil, rest)
			result, err := own.Predict(t.Context(), targets)
			if err != nil {
				t.Fatal(err)
			}
			return result.Predictions[0]
		})
		values := indices.Pick(set.Values[0], tested)
		ratio := floats.Distance(got.Predictions[0], values, 2) / floats.Distance(want, values, 2)
		t.Logf("%s: the RMSE is %.4f of the exact one", name, ratio)
		if !(math.Abs(ratio-1) <= 0.01) {
			t.Errorf("%s: the scores differ", name)
		}
	}
}

func TestLeavingOutEverythingGivesNoValue(t *testing.T) {
	s := scenario{model: rough, stations: 1, steps: 6}
	set := s.build(t, 8)
	_, predictor := s.open(t, nil, set)
	got, err := predictor.LeaveOut(t.Context(), set.Station, []int32{0, 3})
	if err != nil || got.Singular != 2 || !math.IsNaN(got.Predictions[0][1]) {
		t.Errorf("got %+v, %v", got, err)
	}
}
