package main

import (
	"context"
	"io"
	"math"
	"strings"
	"testing"
)

func TestWrongInputGetsOneMessageAndLosesNothing(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob, "typo.toml", rainJob+"cel = 5\n", "days.csv", rainTable(9, 3), "out.tif", "earlier",
		"bad.csv", "x,y,rain\n1,2,3\n4,5,<0.5\n7,9,2\n", "dry.csv", "x,y,rain\n1,2,3\n4,5,0\n7,9,2\n", "twice.csv", "x,y,rain\n1,2,3\n1,2,4\n7,9,2\n",
		"height.csv", "x,y,rain,height\n1,2,3,5\n4,5,1,5\n7,9,2,5\n", "many.csv", rainTable(300000, 0),
		"globe.csv", "lon,lat,rain\n1,2,3\n4,5,1\n7,9,2\n")
	before := w.files()
	for line, parts := range map[string][]string{
		"walk":                                 {"walk", "--help"},
		"run":                                  {"one argument"},
		"run job.toml --colour":                {"--colour", "krigo run --help"},
		"run job.toml --precision half":        {"--precision", "single"},
		"run job.toml --device abacus":         {"abacus", `"go"`},
		"run globe.csv --set target.cell=1000": {"target.cell", "degrees"},
		"run days.csv --set target.times=2020-03-02,2020-03-01 -o out.nc": {"out.nc", "in order"},
		"run lost.toml":                             {"lost.toml"},
		"run typo.toml":                             {"typo.toml:8", "cell"},
		"run bad.csv":                               {"bad.csv:3", "<0.5"},
		"run job.toml -o map.docx":                  {"map.docx", ".tif"},
		"run job.toml -o rain.csv":                  {"rain.csv", "input"},
		"run job.toml --set target.cell=0.001":      {"target.cell", "unit of the coordinates"},
		"run dry.csv --set model.transform=log":     {"dry.csv:3", "logarithm"},
		"run twice.csv --set data.duplicates=error": {"twice.csv:3", "twice.csv:2", "mean"},
		"run height.csv --set data.drift=height":    {"data.drift", "the same for every observation"},
		"run job.toml --set data.file=many.csv --set neighbours.stations=299999": {"GB of memory", "neighbours.stations = "},
		"run days.csv --set method=idw --set target.times=2020-04-01":            {"2020-04-01", "one time at a time"},
	} {
		if strings.HasPrefix(line, "run ") {
			line += " -o out.tif --quiet"
		}
		w.refuses(line, parts...)
	}
	w.refuses("cv job.toml --folds 1", "--folds")
	w.refuses("cv job.toml --leave day", "--leave", "station")
	w.refuses("cv job.toml -o out.tif", ".csv")
	w.refuses("fit rain.csv --set method=idw", "no variogram")
	w.equal("the folder", w.files(), before)
	w.equal("whether the earlier output is kept", w.read("out.tif") == "earlier", true)
}

// interrupter cancels a run at the notice that comes just before predicting, when the outputs are open.
type interrupter struct{ cancel func() }

func (i interrupter) Write(text []byte) (int, error) {
	if strings.Contains(string(text), "chose the neighbourhood") {
		i.cancel()
	}
	return len(text), nil
}

func TestInterruptedRunLeavesEarlierOutputs(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob, "out.tif", "earlier")
	before := w.files()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	status := execute(ctx, nil, strings.Fields("run job.toml -o out.tif -o new.nc"), io.Discard, interrupter{cancel})
	w.equal("the status, the folder and the output", []any{status, w.files(), w.read("out.tif")}, []any{exitInterrupted, before, "earlier"})
}

func TestGaussianWithoutNuggetGivesAWarningAndNoWildCells(t *testing.T) {
	w := newWorkspace(t, "job.toml", strings.Replace(rainJob, `"exponential", nugget = 0.3, psill = 12, range = 400`, `"gaussian", psill = 12, range = 1500`, 1))
	for _, device := range []string{"go", "all"} {
		facts := w.object("run job.toml -o out.csv --set neighbours.stations=16 --device " + device)
		w.mentions(facts["warnings"].([]any)[0].(string), "gaussian", "add a nugget")
		blank := 0
		for _, v := range w.column("out.csv", "rain_pred") {
			if math.IsNaN(v) {
				blank++
			} else if math.Abs(v-20) > 15 {
				t.Errorf("a cell has %v", v)
			}
		}
		if w.equal("missing", facts["missing"], blank); blank == 0 || blank == 100 {
			t.Errorf("%d cells are blank", blank)
		}
	}
}
