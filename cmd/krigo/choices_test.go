package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestCrossValidationChoosesTheNeighbourhoodOfTheRun(t *testing.T) {
	// Only the exact solver takes so smooth a model globally, and it cannot afford the finer grid.
	smooth := strings.Replace(strings.Split(rainJob, "[target]")[0], `"exponential", nugget = 0.3, psill = 12, range = 400`, `"gaussian", psill = 12, range = 5`, 1)
	w := newWorkspace(t, "job.toml", smooth, "rain.csv", rainTable(1700, 0))
	for cell, want := range map[string]string{"200": "global", "0.5": "48 nearest"} {
		w.mentions(fmt.Sprint(w.object("cv job.toml --device go --set target.cell=" + cell)["notices"]), want)
	}
}

func TestNoKeyIsIgnoredInSilence(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob, "days.csv", rainTable(20, 6))
	for line, want := range map[string]string{
		"cv days.csv --set neighbours.time_scale=50":                      "time_scale 50",
		"cv job.toml --folds 100":                                         "only 60",
		"cv job.toml --set target.block=10,10":                            "target.block",
		"run job.toml --set neighbours.stations=5 --set neighbours.min=9": "at most 5 observations",
	} {
		_, _, messages := w.try(line + " --device Go")
		w.mentions(messages, want)
	}
}

func TestCellsStaySquareAtThePoles(t *testing.T) {
	w := newWorkspace(t, "globe.csv", "lon,lat,rain\n10,-80,1\n100,0,2\n-100,85,3\n")
	for cell, want := range map[string]string{"40": "[70 30 -10 -50 -90]", "50": "[65 15 -35 -85]", "80": "[50 -30]"} {
		w.krigo("run globe.csv -o out.csv --set method=idw --set target.extent=-180,-90,180,90 --set target.cell=" + cell)
		w.equal("the latitudes", slices.Compact(w.column("out.csv", "lat")), want)
	}
}

func TestEachLayerKeepsTheDriftOfItsOwnRows(t *testing.T) {
	w := newWorkspace(t, "job.toml", strings.Split(rainJob, "[target]")[0], "points.csv", "x,y,h\n0,0,10\n",
		"rain.csv", "x,y,a,b,h\n0,0,1,,10\n0,0,,3,900\n500,0,4,5,50\n0,500,2,7,300\n500,500,6,1,70\n")
	w.krigo("run job.toml -o out.csv --device go --set data.value=a,b --set data.drift=h --set target.points=points.csv")
	w.equal("the value at its own observation", w.column("out.csv", "a_pred"), "[1]")
}

func TestHugeNeighbourhoodWithinADistanceIsRefused(t *testing.T) {
	w := newWorkspace(t, "job.toml", strings.Split(rainJob, "[target]")[0], "rain.csv", rainTable(600000, 0), "points.csv", "x,y\n1500,1500\n")
	for _, device := range []string{"go", "all"} {
		w.refuses("run job.toml --quiet -o out.csv --set target.points=points.csv --set neighbours.max_distance=5000 --device "+device, "GB", "neighbours.stations")
	}
}

func TestWellsVisitedInTurnKeepTheirOwnHistory(t *testing.T) {
	r, text := rand.New(rand.NewPCG(3, 3)), "x,y,t,level\n"
	for range 150 {
		x, y, own := 1e4*r.Float64(), 1e4*r.Float64(), 3*r.NormFloat64()
		for visit := range 6 {
			text += fmt.Sprintf("%.1f,%.1f,%d,%.3f\n", x, y, 60*visit+r.IntN(10), own+0.05*r.NormFloat64())
		}
	}
	w := newWorkspace(t, "wells.csv", text)
	if rmse := w.object("cv wells.csv")["rmse"].(float64); rmse > 0.5 {
		t.Errorf("the RMSE is %v, where wells differ by 3 and visits by 0.05", rmse)
	}
}
