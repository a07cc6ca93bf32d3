package suggest_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
)

const keys = "model.space = {shape = 'exponential', nugget = 0.1, psill = 1, range = 8}\nneighbours.stations = 'all'\n" +
	"target.extent = [0, 0, 24, 24]\ntarget.cell = 1\noutput.variance = true\n"

func survey(count int) string {
	random, table := rand.New(rand.NewPCG(3, 4)), "x,y,v\n"
	for range count {
		x, y := 24*random.Float64(), 24*random.Float64()
		table += fmt.Sprintf("%.3f,%.3f,%.3f\n", x, y, x/6+math.Sin(y/3))
	}
	return table
}

// mapWith kriges a survey with more samples. Their values do not change the variance.
func mapWith(t *testing.T, keys, table string, samples []krigo.Sample) krigo.Layer {
	t.Helper()
	for _, sample := range samples {
		table += fmt.Sprintf("%g,%g,0\n", sample.X, sample.Y)
	}
	got, err := krigo.Predict(t.Context(), jobtest.Job(t, keys, table, nil), krigo.Options{})
	need.NoError(t, err)
	return got.Layers[0]
}

// wrongSide is the expected number of cells on the wrong side of a threshold, over what the new samples may read.
func wrongSide(before, after krigo.Layer, threshold float64) (cells float64) {
	const readings = 100
	for i, mean := range before.Prediction {
		shift, left := math.Sqrt(max(0, before.Variance[i]-after.Variance[i])), math.Sqrt(max(0, after.Variance[i]))
		for r := range readings {
			cells += distuv.UnitNormal.CDF(-math.Abs(mean+shift*distuv.UnitNormal.Quantile((float64(r)+0.5)/readings)-threshold)/left) / readings
		}
	}
	return cells
}

func TestTenSuggestionsBeatAHundredRandomSets(t *testing.T) {
	for _, more := range []string{"", "output.exceeds = [2]"} {
		table := survey(40)
		before := mapWith(t, keys, table, nil)
		remaining := func(samples []krigo.Sample) float64 {
			after := mapWith(t, keys, table, samples)
			if more == "" {
				return floats.Sum(after.Variance) / floats.Sum(before.Variance)
			}
			return wrongSide(before, after, 2) / wrongSide(before, before, 2)
		}
		got, err := krigo.Suggest(t.Context(), jobtest.Job(t, keys+more, table, nil), krigo.Options{}, krigo.Wanted{Count: 10})
		need.NoError(t, err)
		random, best := rand.New(rand.NewPCG(5, 6)), 1.0
		for range 100 {
			var samples []krigo.Sample
			for _, cell := range random.Perm(24 * 24)[:10] {
				samples = append(samples, krigo.Sample{X: float64(cell%24) + 0.5, Y: float64(cell/24) + 0.5})
			}
			best = min(best, remaining(samples))
		}
		exact, claimed := remaining(got.Samples), got.Samples[9].Remaining
		t.Logf("%q: %.4f remains, claimed %.4f; of random sets at best %.4f", more, exact, claimed, best)
		if !(exact < best && math.Abs(claimed-exact) < 1e-3) {
			t.Errorf("%q: %g remains and %g is claimed, and the best random set leaves %g", more, exact, claimed, best)
		}
	}
}

func TestTheRemainingVarianceIsThatOfKrigingWithTheSamples(t *testing.T) {
	for _, more := range []string{"data.drift = ['x']", "model.mean = 2", "data.error = 0.5"} {
		got, err := krigo.Suggest(t.Context(), jobtest.Job(t, keys+more, survey(15), nil), krigo.Options{}, krigo.Wanted{Count: 3})
		need.NoError(t, err)
		sum := func(samples []krigo.Sample) float64 {
			return floats.Sum(mapWith(t, keys+more, survey(15), samples).Variance)
		}
		if want := sum(got.Samples) / sum(nil); !(math.Abs(got.Samples[2].Remaining-want) < 1e-8) {
			t.Errorf("%s: %g remains, want %g", more, got.Samples[2].Remaining, want)
		}
	}
}

func TestSuggestionsStayWithinTheMaskAndAmongTheGivenPlaces(t *testing.T) {
	job := jobtest.Job(t, keys+"target.mask = 'west.geojson'", survey(15), map[string]string{
		"west.geojson": `{"type":"Polygon","coordinates":[[[0,0],[8,0],[8,24],[0,24],[0,0]]]}`,
		"wells.csv":    "well,x,y\n007,3,3\n008,20,3\n009,5,20\n",
	})
	got, err := krigo.Suggest(t.Context(), job, krigo.Options{}, krigo.Wanted{Count: 8})
	need.NoError(t, err)
	for _, sample := range got.Samples {
		if sample.X > 8 {
			t.Errorf("%v is outside the mask", sample)
		}
	}
	folder := filepath.Dir(job.Data.File)
	got, err = krigo.Suggest(t.Context(), job, krigo.Options{}, krigo.Wanted{Count: 3, Among: filepath.Join(folder, "wells.csv")}, filepath.Join(folder, "next.csv"))
	need.NoError(t, err)
	text, err := os.ReadFile(filepath.Join(folder, "next.csv"))
	need.NoError(t, err)
	if len(got.Samples) != 2 || len(got.Warnings) == 0 || !strings.HasPrefix(string(text), "well,x,y,remaining\n00") || !strings.Contains(string(text), "009,5,20,") {
		t.Errorf("got %s with the warnings %q", text, got.Warnings)
	}
}

func TestSuggestionsNeedAVariance(t *testing.T) {
	_, err := krigo.Suggest(t.Context(), jobtest.Job(t, "method = 'idw'", survey(15), nil), krigo.Options{}, krigo.Wanted{Count: 1})
	if !errors.Is(err, krigo.ErrInput) || !strings.Contains(err.Error(), "method") {
		t.Errorf("got %v", err)
	}
}
