package workload

import (
	"math"
	"testing"
)

func TestOnlyAgreementPasses(t *testing.T) {
	for name, got := range map[string][]float64{"close": {1, 2.009}, "far": {1, 2.011}, "missing": {math.NaN(), 2}, "short": {1}} {
		check := Check{Tolerance: 1e-3}
		check.Compare(got, []float64{1, 2}, 10)
		if check.Compare([]float64{3}, []float64{3}, 10); (check.Err() == nil) != (name == "close") {
			t.Errorf("%s: %v", name, check.Err())
		}
	}
	if (&Check{Tolerance: 1}).Err() == nil {
		t.Error("a check of nothing passed")
	}
}
