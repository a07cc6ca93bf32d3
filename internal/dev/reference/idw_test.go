package reference

import (
	"math"
	"testing"
)

func TestIDWMatchesSumsDoneByHand(t *testing.T) {
	// The distances from the origin are 1, 2 and 4, and the bounding box is 5 by 2.
	data, values := Places{X: []float64{1, 0, -4}, Y: []float64{0, 2, 0}}, []float64{10, 20, 40}
	origin := Places{X: []float64{0}, Y: []float64{0}}
	alphas := [5]float64{1, 2, 3, 4, 5}
	for name, c := range map[string]struct {
		method            IDW
		prediction, power float64
	}{
		"power 2":        {IDW{Power: 2}, (160 + 80 + 40) / 21.0, 2},
		"two neighbours": {IDW{Power: 1, Neighbours: Neighbourhood{Stations: 2}}, 40 / 3.0, 1},
		// The expected distance is 1 and the observed one 1.5, which is midway between the limits.
		"middle level": {IDW{K: 2, Alphas: alphas, RMin: 1, RMax: 2, Area: 12}, (640 + 160 + 40) / 73.0, 3},
		"dense":        {IDW{K: 2, Alphas: alphas, RMin: 1.7, RMax: 2}, (40 + 40 + 40) / 7.0, 1},
		"sparse":       {IDW{K: 2, Alphas: alphas, RMax: 1.6}, (10240 + 640 + 40) / 1057.0, 5},
	} {
		got := c.method.Predict(data, values, origin)
		if !(math.Abs(got.Prediction[0]-c.prediction) < 1e-12 && math.Abs(got.Power[0]-c.power) < 1e-12) {
			t.Errorf("%s: %v at power %v, want %v at %v", name, got.Prediction[0], got.Power[0], c.prediction, c.power)
		}
	}
	// From the first point the others lie at squared distances of 5 and 25.
	method := IDW{Power: 2}
	if got, want := method.LeaveOneOut(data, values, []int{0}).Prediction[0], 140/6.0; !(math.Abs(got-want) < 1e-12) {
		t.Errorf("left out: %v, want %v", got, want)
	}
}
