package kriging_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/jobtest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
)

const given = "model.space = {shape = 'exponential', psill = 1, range = 30}\n"

func TestEachLayerHasItsOwnThresholds(t *testing.T) {
	const table = "x,y,a,b,c\n0,0,1,4,1\n50,10,2,6,0\n20,70,3,5,2\n"
	for _, method := range []string{"kriging", "simulation"} {
		keys := given + fmt.Sprintf("method = %q\ndata.value = ['a', 'b', 'c']\ntarget.size = [3, 3]\n", method)
		all, own := mapOf(t, keys+"output.exceeds = [2, 5, 6]", table, nil), mapOf(t, keys+"output.exceeds = {a = 2, b = [5, 6]}", table, nil)
		for name, want := range all.fields {
			if strings.Contains(name, "_gt") && !slices.Contains([]string{"a_gt2", "b_gt5", "b_gt6"}, name) {
				want = nil
			}
			if !slices.Equal(own.fields[name], want) {
				t.Errorf("%s: %s is %v, want %v", method, name, own.fields[name], want)
			}
		}
		for i, region := range own.Regions {
			if want := [][]pipeline.Exceedance{all.Regions[0].Above[:1], all.Regions[1].Above[1:], nil}[i]; !slices.Equal(region.Above, want) {
				t.Errorf("the region of %s has %v, want %v", region.Layer, region.Above, want)
			}
		}
	}
	_, err := pipeline.Predict(t.Context(), jobtest.Job(t, "data.value = 'a'\noutput.exceeds = {z = 2}", table, nil), pipeline.Options{})
	if err == nil || !strings.Contains(err.Error(), `no layer "z"`) {
		t.Errorf("an unknown layer gives %v", err)
	}
}

func TestARasterBoundsEachTarget(t *testing.T) {
	const table = "x,y,v\n0,0,10\n90,10,11\n20,70,12\n"
	files := map[string]string{
		"ground.asc": "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value -9999\n2 50 -9999\n",
		"points.csv": "x,y\n15,15\n45,15\n75,15\n",
	}
	for _, keys := range []string{"target.like = 'ground.asc'", "target.points = 'points.csv'", "target.like = 'ground.asc'\nmethod = 'simulation'"} {
		keys += "\n" + given + "output.quantiles = [0.9]\noutput.exceeds = [5]\n"
		free, bounded := mapOf(t, keys, table, files), mapOf(t, keys+"output.bounds = [0, 'ground.asc']", table, files)
		for name, atGround := range map[string]float64{"v_pred": 2, "v_q0.9": 2, "v_gt5": 0} {
			if want := append([]float64{atGround}, free.fields[name][1:]...); !slices.Equal(bounded.fields[name], want) {
				t.Errorf("%s: %s is %v, want %v", keys, name, bounded.fields[name], want)
			}
		}
		if !strings.Contains(bounded.said, "no value at 1 target") {
			t.Errorf("the empty cell goes unsaid: %s", bounded.said)
		}
	}
	_, err := pipeline.Predict(t.Context(), jobtest.Job(t, given+"target.like = 'ground.asc'\noutput.bounds = [3, 'ground.asc']", table, files), pipeline.Options{})
	if err == nil || !strings.Contains(err.Error(), "lies above the high one at 1 target") {
		t.Errorf("ends that cross give %v", err)
	}
}

func TestTheSecondFormsOfKeysAreWrittenAndReplaced(t *testing.T) {
	const text = "[output]\nbounds = [0, \"ground.tif\"]\nexceeds = { \"a\" = [2], \"b\" = [5, 6] }\n"
	job, err := config.Parse("", []byte(text))
	need.NoError(t, err)
	if got := job.TOML(""); got != text {
		t.Errorf("the job is written as\n%s", got)
	}
	need.NoError(t, job.Set("output.bounds=", "output.exceeds=1"))
	if got := job.TOML(""); got != "[output]\nexceeds = [1]\n" {
		t.Errorf("after overrides the job is\n%s", got)
	}
}

func TestAnglesAreMappedRoundTheCircle(t *testing.T) {
	for _, swing := range []float64{25, 200} {
		table := waves("direction", func(wave, noise float64) float64 { return math.Mod(360+swing*wave+noise, 360) })
		if said := mapOf(t, given+"target.size = [2, 2]", table, nil).said; !strings.Contains(said, "data.period") {
			t.Errorf("without a period, only this is said: %s", said)
		}
		const keys = "data.period = 360\ntarget.extent = [20, 20, 80, 80]\ntarget.cell = 10\noutput.variance = true\n"
		m := mapOf(t, keys, table, nil)
		var squares, standardised float64
		for i, angle := range m.fields["direction_pred"] {
			x, y := 25+10*float64(i%6), 75-10*float64(i/6)
			off := math.Remainder(angle-swing*math.Sin(x/15)*math.Cos(y/20), 360)
			squares, standardised = squares+off*off/36, standardised+(off*off+1)/m.fields["direction_var"][i]/36 // a measurement has noise of 1
			if !(angle >= 0 && angle < 360) {
				t.Errorf("an angle of %g", angle)
			}
		}
		if !(math.Sqrt(squares) < swing/8 && standardised > 0.2 && standardised < 3) || strings.Contains(m.said, "data.period") {
			t.Errorf("a swing of %g has an RMSE of %g, and %g of its variance: %s", swing, math.Sqrt(squares), standardised, m.said)
		}
		// Replicates on both sides of north must not count as south.
		job := jobtest.Job(t, keys, table+"47,50,359\n47,50,1\n", nil)
		v, err := pipeline.CrossValidate(t.Context(), job, pipeline.Options{}, crossval.Leave{})
		need.NoError(t, err)
		if r := v.Layers[0]; !(r.RMSE < swing/4 && r.Coverage95 > 0.85) || math.Abs(math.Remainder(r.Observed[60], 360)) > 1e-9 {
			t.Errorf("a swing of %g has the scores %+v, and replicates of %g", swing, r.Scores, r.Observed[60])
		}
	}
}
