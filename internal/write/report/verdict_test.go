package report

import (
	"strings"
	"testing"
)

func TestVerdicts(t *testing.T) {
	missAbove := func(limit float64, every int) func(*Layer) {
		return func(l *Layer) {
			for i, predicted := range l.Validations[0].Predicted {
				l.Validations[0].Inside[i] = predicted <= limit || i%every != 0
			}
		}
	}
	for _, c := range []struct {
		change   func(*Layer)
		want     string
		doubtful bool
	}{
		{func(*Layer) {}, "The intervals hold.", false},
		{func(*Layer) {}, "The typical error is 3.", false},
		{func(*Layer) {}, "beats the mean, Spatial kriging and IDW. Its error is 70% below that of the mean (10), 25% below", false},
		{func(l *Layer) { l.Validations[2].RMSE = 2.5 }, "but not IDW", false},
		{func(l *Layer) { l.Validations[0].MeanRMSE = 3.01 }, "no better than the mean", true},
		{missAbove(-100, 5), "too narrow. 80% of", true},
		{missAbove(-100, 500), "room to spare", false},
		{missAbove(30, 3), "not everywhere", true},
		{func(l *Layer) { l.Caveat = "Only lines." }, "Only lines.", true},
	} {
		layer := sampleLayer("v", 2000)
		c.change(&layer)
		found := false
		for _, f := range verdict(&layer) {
			found = found || strings.Contains(f.Lead+" "+f.Text, c.want) && f.Doubtful == c.doubtful
		}
		if !found {
			t.Errorf("want %q in %+v", c.want, verdict(&layer))
		}
	}
}
