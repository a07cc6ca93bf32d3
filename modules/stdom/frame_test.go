package stdom

import (
	"math"
	"testing"
)

func onEarth(t *testing.T, lon, lat []float64) *Set {
	t.Helper()
	return buildOne(t, Observations{X: lon, Y: lat, Layers: [][]float64{make([]float64, len(lon))}, Geographic: true})
}

func TestDistancesAreChordsOfWGS84(t *testing.T) {
	for _, c := range []struct{ lon1, lat1, lon2, lat2, metres float64 }{
		{0, 90, 77, -90, 2 * 6356752.314245},
		{0, 0, 180, 0, 2 * 6378137},
		{179.5, 0, -179.5, 0, 2 * 6378137 * math.Sin(math.Pi/360)},
		{10, 89.9999, 190, 89.9999, 2 * 6399593.6258 * 1e-4 * math.Pi / 180}, // by the radius of curvature at the pole
	} {
		if got := onEarth(t, []float64{c.lon1, c.lon2}, []float64{c.lat1, c.lat2}).Diagonal(); !(math.Abs(got-c.metres) < 1e-5) {
			t.Errorf("%v: %.6f m", c, got)
		}
	}
}

func TestOnePlaceIsOneStation(t *testing.T) {
	s := onEarth(t, []float64{350.1, -9.9, 180, -180, 12, 200, 0, 360}, []float64{50, 50, 1, 1, 90, 90, -3, -3})
	wantEqual(t, "longitudes", s.X, []float64{-180, -9.9, 0, 0})
	wantEqual(t, "Find", []int{s.Find(350.1, 50, 0), s.Find(-77, 90, 0)}, []int{1, 3})
}

func TestAxesPointEastAndNorthAcrossTheDateLine(t *testing.T) {
	frame := onEarth(t, []float64{179, -179}, []float64{-40, -40}).Frame
	p := frame.Place([]float64{180, 180.001, 180}, []float64{-40, -40, -39.999})
	// A thousandth of a degree at this latitude.
	const eastwards, northwards = 85.394, 111.035
	for _, miss := range []float64{p.X[1] - p.X[0] - eastwards, p.Y[1] - p.Y[0], p.X[2] - p.X[0], p.Y[2] - p.Y[0] - northwards} {
		if !(math.Abs(miss) < 0.002) {
			t.Errorf("off by %g m: %v", miss, p)
		}
	}
}
