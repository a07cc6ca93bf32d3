package stvmfm

import (
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/preview"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

func previewOf(t *testing.T, o stdom.Observations) (*stdom.Set, *preview.LeftOut) {
	t.Helper()
	set := build(t, o)
	left, err := runPreview(t.Context(), nil, set)
	need.NoError(t, err)
	return set, left
}

// With so few observations, all the others are neighbours.
func TestPreviewIsKrigingWithoutTheStation(t *testing.T) {
	r := seeded(90)
	for name, o := range map[string]stdom.Observations{
		"points":   with(simulate(t, r, scattered(r, 30), spatial(productSum.Space...), 1), func(values []float64) { values[4] = 100 }),
		"stations": simulate(t, r, series(r, 10, 6, 0.1), productSum, 1),
		"moving":   simulate(t, r, moving(r, 25, 4), metricModel, 1),
		"holes":    drilled(r, 9, 3),
	} {
		set, left := previewOf(t, o)
		if len(left.Observations) != set.Len() {
			t.Fatalf("%s: %d observations", name, len(left.Observations))
		}
		for i, observation := range left.Observations {
			target := int(set.Row[observation])
			var others []int
			for row := range o.X {
				otherTime := name == "stations" && o.Time[row] != o.Time[target]
				if o.X[row] != o.X[target] && !otherTime {
					others = append(others, row)
				}
			}
			weights, variance := krige(t, &o, &left.Model, target, others)
			var prediction float64
			for k, weight := range weights {
				prediction += weight * o.Layers[0][others[k]]
			}
			near(t, name+": 10 + the prediction", 10+left.Prediction[0][i], 10+prediction, 1e-5)
			near(t, name+": variance", left.Variance[i], variance, 1e-4)
		}
	}
}

func TestPreviewComparesTransformsFairly(t *testing.T) {
	need.Time(t)
	r := seeded(91)
	o := waves(r, scattered(r, 3000), structure(model.Exponential, 0.1, 1, 10), 0)
	set, left := previewOf(t, o)
	var squares float64
	for i, observation := range left.Observations {
		miss := left.Prediction[0][i] - set.Values[0][observation]
		squares += miss * miss / left.Variance[i]
	}
	near(t, "the mean squared standardised error", squares/float64(len(left.Observations)), 1, 0.1)
	_, other := previewOf(t, with(o, func(values []float64) { values[0] = 1e3 }))
	if len(left.Observations) != previewSize || !slices.Equal(left.Observations, other.Observations) {
		t.Errorf("%d observations, which other values change", len(left.Observations))
	}
}

func TestPreviewOfScantData(t *testing.T) {
	r := seeded(92)
	constant := with(scattered(r, 30), func(values []float64) { clear(values) })
	for name, o := range map[string]stdom.Observations{
		"two points": scattered(r, 2), "constant": constant, "one station": series(r, 1, 9, 0), "two by two": series(r, 2, 2, 0),
		"one hole": drilled(r, 1, 9), "constant series": with(series(r, 3, 4, 0), func(values []float64) { clear(values) }),
	} {
		set, left := previewOf(t, o)
		if len(left.Variance) != set.Len() || slices.ContainsFunc(left.Variance, func(v float64) bool { return !(v > 0) }) {
			t.Errorf("%s: the variances are %v", name, left.Variance)
		}
	}
}
