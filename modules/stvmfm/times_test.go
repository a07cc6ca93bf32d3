package stvmfm

import (
	"testing"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func TestIrregular(t *testing.T) {
	r := seeded(24)
	ownClocks, fleet := series(r, 20, 30, 0), series(r, 40, 10, 0)
	for i := range ownClocks.Time {
		ownClocks.Time[i] += r.Float64() / 2
	}
	for i := range fleet.X {
		fleet.X[i] += fleet.Time[i]
	}
	for name, c := range map[string]struct {
		data stdom.Observations
		want bool
	}{
		"spatial":                   {scattered(r, 50), false},
		"series with gaps":          {series(r, 20, 30, 0.4), false},
		"one station":               {series(r, 1, 30, 0), false},
		"one time":                  {series(r, 30, 1, 0), false},
		"moving sensor":             {moving(r, 50, 9), true},
		"stations with own clocks":  {ownClocks, true},
		"fleet that shares a clock": {fleet, true},
	} {
		if got := Irregular(build(t, c.data)); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestTimeScaleIsTheRatioOfLikeRanges(t *testing.T) {
	set := build(t, moving(seeded(25), 50, 40))
	separable := model.Model{
		Type: model.Separable, K1: 3,
		Space: model.Nested{structure(model.Spherical, 0, 5, 30)}, Time: model.Nested{structure(model.Spherical, 0, 1, 4)},
	}
	near(t, "separable", TimeScale(set, &separable), 30.0/4, 1e-6)
	near(t, "metric", TimeScale(set, &metricModel), metricModel.TimeScale, 0)
}
