package kriging_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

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
