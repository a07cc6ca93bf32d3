package stvmfm

import (
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Cheap sensors have biases and noise that near neighbours can hardly tell from the field.
func TestBiasedSensorsGetAModelForGlobalMaps(t *testing.T) {
	need.Time(t)
	const stations, times = 300, 40
	field := func(x, y, time float64) float64 { return 4 * math.Cos(x/25-y/40+time/12) * math.Sin(y/22+1) }
	r := seeded(70)
	o := series(r, stations, times, 0)
	var bias float64
	for i, time := range o.Time {
		if time == 0 {
			bias = 1.5 * r.NormFloat64()
		}
		o.Layers[0][i] += bias + field(o.X[i], o.Y[i], time)
	}
	ranking := fit(t, nil, o, openModel(""), Options{}).Ranking
	product := slices.IndexFunc(ranking, func(c Candidate) bool { return isProduct(c.Model.Type) })
	if product < 0 {
		t.Fatalf("no product is among %+v", ranking)
	}
	m := ranking[product].Model
	for _, s := range m.Space {
		if !round(&s) && s.Ratio < 0.4 {
			t.Errorf("the biases passed for a strong anisotropy: %+v", s)
		}
	}
	// On a full table, a product's map of an observed time is that of its spatial part from that time alone.
	slice, targets := stdom.Observations{Layers: [][]float64{nil}}, scattered(r, 300)
	for i := times / 2; i < len(o.X); i += times {
		slice.X, slice.Y, slice.Layers[0] = append(slice.X, o.X[i]), append(slice.Y, o.Y[i]), append(slice.Layers[0], o.Layers[0][i])
	}
	for i, x := range targets.X {
		slice.X, slice.Y = append(slice.X, x), append(slice.Y, targets.Y[i])
		slice.Layers[0] = append(slice.Layers[0], field(x, targets.Y[i], times/2))
	}
	best := math.Inf(1)
	for _, length := range []float64{30, 45, 60} {
		byHand := spatial(structure(model.Gaussian, 1.5*1.5+1, 6, length))
		best = min(best, globalError(t, &slice, stations, &byHand))
	}
	fitted := spatial(m.Space...)
	if got := globalError(t, &slice, stations, &fitted); !(got < 1.15*best) {
		t.Errorf("the map's error is %g, against %g with a model set by hand; the model is %+v", got, best, m)
	}
}

func TestRankingStartsWithTheModel(t *testing.T) {
	r := seeded(71)
	result := fit(t, nil, simulate(t, r, series(r, 12, 10, 0.2), productSum, 1), openModel(""), Options{})
	sameVariogram(t, result.Ranking[0].Model, result.Model, 0, inSpaceTime...)
	for i, c := range result.Ranking {
		if err := c.Model.Validate(); err != nil || !(c.Score >= result.Ranking[max(i-1, 0)].Score) {
			t.Errorf("rank %d: %+v, error %v", i, c, err)
		}
	}
}
