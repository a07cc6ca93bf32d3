package reference

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/model"
)

func TestMaternHasItsClosedForms(t *testing.T) {
	for _, r := range []float64{1e-9, 1e-3, 0.3, 1, 7, 200} {
		for v, polynomial := range map[float64]float64{0.5: 1, 1.5: 1 + r, 2.5: 1 + r + r*r/3} {
			if got, want := maternByMixture(v, r), polynomial*math.Exp(-r); !(math.Abs(got/want-1) < 1e-13) {
				t.Errorf("smoothness %g at %g: %g, want %g", v, r, got, want)
			}
		}
	}
}

func TestDistancesInDegreesAreChords(t *testing.T) {
	g := newGround(true, Places{X: []float64{179, -178}, Y: []float64{10, 20}})
	for _, c := range []struct{ lon1, lat1, lon2, lat2, metres float64 }{
		{0, 90, 77, -90, 2 * 6356752.314245},
		{179.5, 0, -179.5, 0, 2 * 6378137 * math.Sin(math.Pi/360)},
		{350, 45, -10, 45, 0},
	} {
		if got := r3.Norm(r3.Sub(g.position(c.lon1, c.lat1), g.position(c.lon2, c.lat2))); !(math.Abs(got-c.metres) < 1e-5) {
			t.Errorf("%v: %.6f m", c, got)
		}
	}
}

func TestNeighbourhoodRules(t *testing.T) {
	// The first four stations lie equally far from the target at (0, 0); the nearest has a value at time 9 only.
	data := Places{
		X:    []float64{1, 0, 0, -1, 1, 0, 0, -1, 0.5},
		Y:    []float64{0, 1, -1, 0, 0, 1, -1, 0, 0},
		Time: []float64{1, 1, 1, 1, 2, 2, 2, 2, 9},
	}
	for name, c := range map[string]struct {
		Neighbourhood
		rows []int
	}{
		"ties":                  {Neighbourhood{Stations: 2, Times: 1}, []int{2, 3}},
		"all times":             {Neighbourhood{Stations: 2}, []int{3, 7, 8}},
		"all stations":          {Neighbourhood{Times: 1}, []int{0, 1, 2, 3}},
		"nearest":               {Neighbourhood{Nearest: 3, TimeScale: 1}, []int{2, 3, 7}},
		"distance is inclusive": {Neighbourhood{MaxDistance: 0.5}, []int{8}},
		"too few":               {Neighbourhood{MaxDistance: 0.5, Min: 2}, nil},
	} {
		var rows []int
		for _, s := range newNeighbourSearch(c.Neighbourhood, ground{}.samples(data, data.Time)).around(&sample{time: 1.5}) {
			rows = append(rows, s.row)
		}
		if slices.Sort(rows); !slices.Equal(rows, c.rows) {
			t.Errorf("%s: rows %v, want %v", name, rows, c.rows)
		}
	}
}

func TestLognormalKrigingIsUnbiased(t *testing.T) {
	t.Run("point", func(t *testing.T) { checkLognormalMean(t, [2]float64{}) })
	t.Run("block", func(t *testing.T) { checkLognormalMean(t, [2]float64{5, 5}) })
}

func checkLognormalMean(t *testing.T, block [2]float64) {
	const sill, fields = 0.8, 10000
	k := Kriging{Log: true, Block: block, Model: model.Model{
		Type: model.Spatial, Space: model.Nested{{Shape: model.Exponential, PSill: sill, Range: 2}},
	}}
	data := Places{X: []float64{0, 1, 2.5}, Y: make([]float64, 3)}
	random := rand.New(rand.NewPCG(1, 2))
	predictions := make([]float64, fields)
	for i := range predictions {
		// On a line an exponential field is a Markov chain.
		values, last, logarithm := []float64{}, math.Inf(-1), 0.0
		for _, x := range data.X {
			memory := math.Exp((last - x) / 2)
			last, logarithm = x, memory*logarithm+math.Sqrt(sill*(1-memory*memory))*random.NormFloat64()
			values = append(values, math.Exp(logarithm))
		}
		predictions[i] = k.Predict(data, values, Places{X: []float64{7}, Y: []float64{0}}).Prediction[0]
	}
	mean, deviation := stat.MeanStdDev(predictions, nil)
	if want := math.Exp(sill / 2); !(math.Abs(mean-want) < 4*deviation/math.Sqrt(fields)) {
		t.Errorf("the mean prediction is %g, the field's mean %g", mean, want)
	}
}
