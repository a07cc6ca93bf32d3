package stvmfm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// outlyingRows returns the rows of the outliers, the worst first.
func outlyingRows(t *testing.T, o stdom.Observations) []int32 {
	t.Helper()
	set := build(t, o)
	outliers, err := findOutliers(t.Context(), set)
	need.NoError(t, err)
	return indices.Pick(set.Row, outliers)
}

// with returns a copy whose first layer is changed.
func with(o stdom.Observations, change func(values []float64)) stdom.Observations {
	o.Layers = slices.Clone(o.Layers)
	o.Layers[0] = slices.Clone(o.Layers[0])
	change(o.Layers[0])
	return o
}

func TestOutliersAreFoundWorstFirst(t *testing.T) {
	r, field := seeded(60), structure(model.Exponential, 0.1, 1, 20)
	points, tracks := waves(r, scattered(r, 400), field, 0), waves(r, moving(r, 400, 5), field, 10)
	const times = 20
	stations := waves(r, series(r, 30, times, 0), field, 10)
	slope := scattered(r, 4000)
	floats.Add(slope.Layers[0], slope.X)
	middle := int32(slices.IndexFunc(slope.X, func(x float64) bool { return math.Abs(x-50) < 1 }))
	for name, c := range map[string]struct {
		data   stdom.Observations
		rows   []int32
		shifts []float64
	}{
		"a typo":                 {points, []int32{17}, []float64{100}},
		"of both signs":          {points, []int32{5, 200, 90}, []float64{-900, 80, 40}},
		"of every size":          {points, []int32{1, 2, 3, 4, 5, 6, 7}, []float64{2560, 1280, 640, 320, 160, 80, 40}},
		"of a moving sensor":     {tracks, []int32{300}, []float64{60}},
		"days in a row":          {stations, []int32{3*times + 5, 3*times + 6, 3*times + 7}, []float64{300, 200, 100}},
		"in one series":          {waves(r, series(r, 1, 100, 0), field, 5), []int32{40}, []float64{50}},
		"within the whole range": {slope, []int32{middle}, []float64{-48}},
	} {
		got := outlyingRows(t, with(c.data, func(values []float64) {
			for i, row := range c.rows {
				values[row] += c.shifts[i]
			}
		}))
		if !slices.Equal(got, c.rows) {
			t.Errorf("%s: got the rows %v, want %v", name, got, c.rows)
		}
	}
}

func TestAStationThatIsAlwaysFarOffIsAnOutlier(t *testing.T) {
	const times = 8
	r := seeded(61)
	o := waves(r, series(r, 60, times, 0), structure(model.Exponential, 0.1, 1, 20), 10)
	got := outlyingRows(t, with(o, func(values []float64) {
		for row := range times {
			values[row] += 273
		}
	}))
	if want := indices.Below(times); !slices.Equal(got, want) {
		t.Errorf("got the rows %v, want %v", got, want)
	}
}

func TestAwkwardButSoundValuesAreNoOutliers(t *testing.T) {
	for seed := range uint64(4) {
		r := seeded(62 + seed)
		o := waves(r, scattered(r, 300), structure(model.Exponential, 0.3, 0.7, 15), 0)
		mapped := func(value func(i int, z float64) float64) stdom.Observations {
			return with(o, func(values []float64) {
				for i, z := range values {
					values[i] = value(i, z)
				}
			})
		}
		excused := with(o, func(values []float64) { values[0] += 100 })
		excused.Error = scaled(o.X, 0, 0.1)
		excused.Error[0] = 80
		island := mapped(func(i int, _ float64) float64 { return o.X[i] })
		island.X, island.Y, island.Layers[0] = append(slices.Clone(o.X), 180), append(slices.Clone(o.Y), 50), append(island.Layers[0], 180)
		rare := mapped(func(i int, _ float64) float64 { return float64(1 - min(i%100, 1)) })
		rare.Drift = [][]float64{o.X}
		storm := series(r, 30, 40, 0.1)
		for i, time := range storm.Time {
			if time == 7 {
				storm.Layers[0][i] += 500
			}
		}
		for name, data := range map[string]stdom.Observations{
			"lognormal":      mapped(func(_ int, z float64) float64 { return math.Exp(1.3 * z) }),
			"mostly zeros":   mapped(func(_ int, z float64) float64 { return math.Pow(max(z-0.5, 0), 2) }),
			"whole numbers":  mapped(func(_ int, z float64) float64 { return math.Round(z / 2) }),
			"a rare class":   rare,
			"a cliff":        mapped(func(i int, z float64) float64 { return z + 100*math.Floor((o.X[i]+o.Y[i]/3)/70) }),
			"a known error":  excused,
			"a remote place": island,
			"a wide storm":   storm,
		} {
			if got := outlyingRows(t, data); len(got) > 0 {
				t.Errorf("%s, seed %d: the rows %v", name, seed, got)
			}
		}
	}
}

func TestSpikesLeaveTheModelAlone(t *testing.T) {
	need.Time(t)
	r := seeded(66)
	for name, c := range map[string]struct {
		data stdom.Observations
		lags []model.Lag
	}{
		"space":      {simulate(t, r, scattered(r, 200), spatial(productSum.Space...), 1), inSpace},
		"space-time": {simulate(t, r, series(r, 25, 24, 0), productSum, 1), inSpaceTime},
	} {
		spiked := with(c.data, func(values []float64) { values[30], values[31], values[150] = 400, 250, 900 })
		for _, method := range methods {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				got := fit(t, nil, spiked, openModel(""), Options{Method: method})
				sameVariogram(t, got.Model, fit(t, nil, c.data, openModel(""), Options{Method: method}).Model, 0.1, c.lags...)
				if len(got.Outliers) != 3 {
					t.Errorf("outliers: %v", got.Outliers)
				}
			})
		}
	}
}
