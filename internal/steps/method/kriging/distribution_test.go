package kriging_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/pipeline"
)

// waves is a table of a value at 60 random places in a square of 100. It is given a wave between -1 and 1, and noise.
func waves(name string, value func(wave, noise float64) float64) string {
	random, table := rand.New(rand.NewPCG(5, 6)), "x,y,"+name+"\n"
	for range 60 {
		x, y := 100*random.Float64(), 100*random.Float64()
		table += fmt.Sprintf("%g,%g,%g\n", x, y, value(math.Sin(x/15)*math.Cos(y/20), random.NormFloat64()))
	}
	return table
}

// mapped is the outcome of a job.
type mapped struct {
	fields map[string][]float64
	said   string // the notices and warnings
	*pipeline.Prediction
}

func mapOf(t *testing.T, keys, table string, files map[string]string) mapped {
	t.Helper()
	var said strings.Builder
	hear := func(message string) { said.WriteString(message + "\n") }
	result, err := pipeline.Predict(t.Context(), jobtest.Job(t, keys, table, files), pipeline.Options{Listener: notes.Listener{Notice: hear, Warning: hear}})
	need.NoError(t, err)
	m := mapped{map[string][]float64{}, said.String(), result}
	for i, field := range result.Layout.Fields {
		m.fields[field.Name()] = result.Values[i]
	}
	return m
}

func TestBlockQuantilesAreThoseOfAveragedSimulations(t *testing.T) {
	const realisations = 3000
	table := waves("v", func(wave, noise float64) float64 { return math.Exp(wave + 0.4*noise) })
	for _, kind := range []string{"log", "sqrt", "normal-score"} {
		model := fmt.Sprintf("model.transform = %q\nmodel.space = {shape = 'exponential', nugget = 0.1, psill = 0.3, range = 30}\n", kind)
		area := model + "target.extent = [40, 40, 56, 56]\n"
		block := mapOf(t, area+"target.cell = 16\ntarget.block = [16, 16]\noutput.quantiles = [0.05, 0.5, 0.95]", table, nil)
		points := mapOf(t, area+fmt.Sprint("method = 'simulation'\ntarget.cell = 2\nsimulation.realisations = ", realisations), table, nil)
		var means []float64
		for _, values := range points.Values[len(points.Values)-realisations:] {
			means = append(means, stat.Mean(values, nil))
		}
		slices.Sort(means)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			got, want := block.fields[fmt.Sprint("v_q", p)][0], stat.Quantile(p, stat.Empirical, means, nil)
			if !(math.Abs(got/want-1) < 0.05) {
				t.Errorf("%s: the quantile %g is %g, and %g by simulation", kind, p, got, want)
			}
		}
	}
}

func TestAMapStaysWithinTheEndsOfItsData(t *testing.T) {
	const outputs = "target.size = [12, 12]\noutput.quantiles = [0.01, 0.99]\n"
	const fitted = outputs + "model.space = {shape = 'exponential'}\n"
	for name, c := range map[string]struct {
		value func(wave, noise float64) float64
		high  float64
		said  string
	}{
		"grade":    {func(wave, noise float64) float64 { return math.Exp(wave + noise/2) }, math.Inf(1), "held"},
		"cover":    {func(wave, _ float64) float64 { return min(max(50+120*wave, 0), 100) }, 100, "between 0 and 100"},
		"sand_pct": {func(wave, noise float64) float64 { return 99 - math.Exp(2+wave+noise/2) }, 100, "between 0 and 100"},
		"present":  {func(wave, _ float64) float64 { return max(math.Copysign(1, wave), 0) }, 1, "between 0 and 1,"},
	} {
		table := waves(name, c.value)
		isInside := func(m mapped) bool {
			return !slices.ContainsFunc(slices.Concat(m.Values...), func(v float64) bool { return !(v >= 0 && v <= c.high) })
		}
		first := mapOf(t, fitted, table, nil)
		if !isInside(first) || !strings.Contains(first.said, c.said) {
			t.Errorf("%s leaves its ends, or does not say %q:\n%s", name, c.said, first.said)
		}
		if isInside(mapOf(t, fitted+"output.bounds = [-inf, inf]", table, nil)) {
			t.Errorf("%s keeps its ends despite output.bounds", name)
		}
		again := mapOf(t, outputs+"neighbours.stations = 'all'\n"+first.Variograms[0].Table, table, nil)
		if !floats.EqualApprox(slices.Concat(again.Values...), slices.Concat(first.Values...), 1e-4) {
			t.Errorf("%s differs under its printed model", name)
		}
	}
}

func TestBlocksTakeTheTransformThatPointsDo(t *testing.T) {
	table := waves("v", func(wave, noise float64) float64 { return math.Exp(3*wave + noise/5) })
	points, blocks := mapOf(t, "target.cell = 20", table, nil), mapOf(t, "target.cell = 20\ntarget.block = [20, 20]", table, nil)
	if got, want := blocks.Variograms[0].Keys.Transform, points.Variograms[0].Keys.Transform; got != want || want == "none" {
		t.Errorf("blocks have the transform %q, and points %q", got, want)
	}
}
