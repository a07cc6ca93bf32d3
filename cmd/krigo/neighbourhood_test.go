package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

const dailyJob = `[data]
file = "days.csv"
[model]
space = { shape = "exponential", nugget = 0.1, psill = 1, range = 400 }
time = { shape = "exponential", nugget = 0.1, psill = 1, range = 3 }
k1 = 8
k2 = 3
k3 = 1
time_unit = "days"
[target]
extent = [1000, 1000, 2000, 2000]
cell = 125
[output]
variance = true
`

// withoutEvery drops every nth row of a table.
func withoutEvery(n int, table string) string {
	var kept strings.Builder
	for i, line := range slices.Collect(strings.Lines(table)) {
		if i%n != n-1 {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

func TestStationsOverTimeIterateToTheExactMapAtEveryTime(t *testing.T) {
	w := newWorkspace(t, "job.toml", dailyJob, "days.csv", withoutEvery(7, rainTable(25, 20)))
	exact := w.object("run job.toml -o exact.csv --set neighbours.stations=all --set neighbours.times=all")
	w.equal("the exact neighbourhood", exact["neighbourhood"], "global, all 429 observations")
	iterated := w.object("run job.toml -o iterated.csv --set neighbours.tolerance=1e-5")
	w.mentions(fmt.Sprint(iterated), "by iteration, with an approximate variance", "checked against exact sums")
	w.near("the prediction", w.column("iterated.csv", "rain_pred"), w.column("exact.csv", "rain_pred"), func(float64) float64 { return 14 * 1e-5 })
	w.near("the variance", w.column("iterated.csv", "rain_var"), w.column("exact.csv", "rain_var"), func(want float64) float64 { return 0.1 * want })
}

func TestTilesOfManyTimesAreWrittenTimeByTime(t *testing.T) {
	w := newWorkspace(t, "job.toml", dailyJob, "days.csv", rainTable(6, 31))
	const run = "run job.toml --device go --set target.cell=7 --set "
	if tiles := w.object(run + "neighbours.tolerance=1e-7 -o all.csv")["tiles"].(map[string]any)["go"].(float64); tiles < 2 || tiles >= 31 {
		t.Fatalf("%v tiles are not several spans of many times", tiles)
	}
	w.krigo(run + "target.times=2020-03-02 -o second.csv")
	second := w.column("second.csv", "rain_pred")
	w.near("the second day", w.column("all.csv", "rain_pred")[len(second):][:len(second)], second, func(float64) float64 { return 1e-5 })
}

func TestTheDefaultIsGlobalUnlessTheModelForbidsIt(t *testing.T) {
	w := newWorkspace(t, "job.toml", dailyJob, "days.csv", rainTable(150, 31))
	const run = "run job.toml -o out.csv --device go --set target.times=2020-03-09"
	w.mentions(w.object(run)["neighbourhood"].(string), "global, all 4650 observations")
	smooth := " --set model.time.shape=gaussian --set model.time.nugget=0 --set model.time.range=1 --set model.space.angle=30 --set model.space.ratio=0.5"
	w.equal("the neighbourhood", w.object(run + smooth)["neighbourhood"], "local, the 32 nearest stations at the 5 nearest times, in 4 sectors, in the model's distance")
}

func TestNeighboursFollowTheDistanceAndTheSectorsAskedFor(t *testing.T) {
	// Under a pure nugget the prediction is the mean of the neighbours. The tiny structure gives the direction.
	w := newWorkspace(t, "at.csv", "x,y\n0,0\n", "few.csv", "x,y,z\n1,0.1,1\n1.1,0.2,2\n1.2,0.3,4\n1.3,0.4,8\n-0.1,5,16\n-3,-3,32\n3,-3,64\n")
	const run = "run few.csv -o out.csv --set target.points=at.csv --set model.space={shape='spherical',nugget=1,psill=1e-12,range=9,angle=0,ratio=0.1} "
	for keys, want := range map[string]float64{
		"stations=1": 1, "stations=1 --set neighbours.distance=model": 16, "stations=4": 15.0 / 4, "stations=4 --set neighbours.sectors=4": 113.0 / 4,
	} {
		w.krigo(run + "--set neighbours." + keys)
		w.near(keys, w.column("out.csv", "z_pred"), []float64{want}, func(float64) float64 { return 1e-6 })
	}
}

func TestPlacesThatDifferByRoundingAreNamedAndMerged(t *testing.T) {
	w := newWorkspace(t, "at.csv", "x,y\n500,0\n", "wells.csv", "x,y,z\n0,0,10\n1000,0,20\n0.00000001,0,14\n")
	_, messages := w.krigo("run wells.csv -o out.csv --set target.points=at.csv --set model.space={shape='linear',psill=1,range=1}")
	w.mentions(messages, "wells.csv:2 and wells.csv:4", "merged 1 duplicate row")
	w.near("the prediction", w.column("out.csv", "z_pred"), []float64{16}, func(float64) float64 { return 1e-9 })
}

func TestAMapWithoutAnyValueIsAFailure(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	status, _, messages := w.try("run job.toml -o out.tif --set neighbours.max_distance=0.001")
	w.equal("the status", status, exitWrongInput)
	w.mentions(messages, "no target got a value", "neighbours.max_distance")
	w.equal("the files", w.files(), []string{"job.toml", "rain.csv"})
}

func TestTimesWithFewStationsAreListed(t *testing.T) {
	w := newWorkspace(t, "job.toml", dailyJob, "days.csv", rainTable(12, 5)+"1500,1500,2020-03-06,20\n")
	_, messages := w.krigo("run job.toml -o out.csv")
	w.mentions(messages, "warning: rain: few stations have a value at 2020-03-06 (1), against 12")
	if _, messages = w.krigo("run job.toml -o out.csv --set target.times=2020-03-05"); strings.Contains(messages, "warning") {
		t.Error(messages)
	}
}
