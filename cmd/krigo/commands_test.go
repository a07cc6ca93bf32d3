package main

import (
	"html"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestRunPrintsItsFactsAsJSON(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	w.write("rain.csv", w.read("rain.csv")+"1500,1500,NA\n1400,1400,20\n1400,1400,22\n")
	facts := w.object("run job.toml -o out.csv --device go --set neighbours.max_distance=70")
	blank := len(slices.DeleteFunc(w.column("out.csv", "rain_pred"), func(v float64) bool { return !math.IsNaN(v) }))
	for key, want := range map[string]any{
		"device": "go", "precision": "double", "observations": 61, "targets": 100, "missing": blank, "dropped": 1, "duplicates": 1,
		"missing_causes": map[string]int{"with too few neighbours": blank}, "warnings": []string{}, "files": []string{"out.csv"},
		"model": "map[space:map[nugget:0.3 psill:12 range:400 shape:exponential]]",
	} {
		w.equal(key, facts[key], want)
	}
	if _, timed := facts["seconds"].(map[string]any)["predict"]; !timed || blank == 0 {
		t.Errorf("seconds %v, and %d cells without a value", facts["seconds"], blank)
	}
}

func TestQuietKeepsOnlyWarnings(t *testing.T) {
	w := newWorkspace(t, "job.toml", rainJob)
	stdout, stderr := w.krigo("run job.toml -o out.csv")
	w.mentions(stdout, "60", "wrote")
	w.mentions(stderr, "guessed", "chose the neighbourhood: global")
	stdout, stderr = w.krigo("run job.toml -o out.csv --quiet --set target.extent=[9000,9000,9500,9500]")
	w.equal("the output", stdout, "")
	w.mentions(stderr, "warning: most cells of the grid lie far from all data")
	w.equal("the lines on standard error", strings.Count(stderr, "\n"), 1)
}

func TestDataFileRunsAsTheJobThatInitPrints(t *testing.T) {
	w := newWorkspace(t, "days.csv", rainTable(14, 6))
	for _, data := range []string{"rain.csv", "days.csv"} {
		job, _ := w.krigo("init " + data)
		w.write("job.toml.txt", job)
		w.krigo("run job.toml.txt -o job.csv --set target.cell=100")
		w.krigo("run " + data + " -o direct.csv --set target.cell=100")
		w.equal("the direct run", w.read("direct.csv"), w.read("job.csv"))
	}
	w.krigo("run rain.csv")
	w.mentions(strings.Join(w.files(), " "), "rain-krigo.tif")
}

func TestPastedModelRepeatsTheFittedRun(t *testing.T) {
	w := newWorkspace(t, "days.csv", rainTable(20, 12))
	table, _ := w.krigo("fit days.csv -o bins.csv")
	w.mentions(table, "[model]", "days", "rank")
	w.mentions(w.read("bins.csv"), "lag,distance,pairs,gamma\n0,")
	const target = "[target]\ncell = 200\ntimes = [2020-03-04]\n"
	w.write("open.toml", "[data]\nfile = \"days.csv\"\n"+target)
	w.write("fixed.toml", w.read("open.toml")+table)
	w.krigo("run open.toml -o open.csv")
	w.krigo("run fixed.toml -o fixed.csv")
	want := w.column("open.csv", "rain_pred")
	for i, got := range w.column("fixed.csv", "rain_pred") {
		if !(math.Abs(got-want[i]) < 1e-3) {
			t.Fatalf("cell %d is %v, want %v", i, got, want[i])
		}
	}
}

func TestReportHoldsTheJobThatRepeatsTheRun(t *testing.T) {
	w := newWorkspace(t, "days.csv", rainTable(20, 6))
	w.krigo("run days.csv -o first.csv -o page.html --set target.cell=100")
	page := w.read("page.html")
	w.mentions(page, "space-time kriging", "spatial kriging", "IDW, power 2")
	w.mentions(w.read("first.csv"), "x,y,date,rain_pred\n")
	w.write("again.toml", html.UnescapeString(regexp.MustCompile(`(?s)version = 1.*?<`).FindString(page)))
	w.write("again.toml", strings.TrimSuffix(w.read("again.toml"), "<"))
	_, notes := w.krigo("run again.toml -o again.csv -o again.html")
	w.equal("the repeated run", w.read("again.csv"), w.read("first.csv"))
	if strings.Contains(notes, "chose the neighbourhood") {
		t.Errorf("the job leaves choices open:\n%s", notes)
	}
}

func TestCrossValidationScoresMatchItsResiduals(t *testing.T) {
	w := newWorkspace(t, "days.csv", rainTable(20, 6))
	for _, line := range []string{
		"rain.csv", "rain.csv --folds 5", "days.csv --leave station", "days.csv --leave station --folds 4",
		"rain.csv --set method=idw", "days.csv --set method=aidw --folds 3", "rain.csv --set method=idw --set neighbours.stations=5",
	} {
		scores := w.object("cv " + line + " -o residuals.csv")
		observed, predicted, squares := w.column("residuals.csv", "rain"), w.column("residuals.csv", "rain_pred"), 0.0
		for i, residual := range w.column("residuals.csv", "rain_residual") {
			w.equal("a residual", residual, observed[i]-predicted[i])
			squares += residual * residual
		}
		w.equal("n", scores["n"], len(observed))
		_, covered := scores["coverage95"]
		if rmse := scores["rmse"].(float64); math.Abs(rmse-math.Sqrt(squares/float64(len(observed)))) > 1e-12 || rmse < 0.3 || rmse > 4 ||
			covered == strings.Contains(line, "idw") {
			t.Errorf("%s: %v", line, scores)
		}
	}
}

func TestLayersAreFittedAndScoredByName(t *testing.T) {
	w := newWorkspace(t)
	var text strings.Builder
	for line := range strings.Lines(w.read("rain.csv")) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		text.WriteString(strings.TrimSpace(line) + "," + strings.Replace(cells[2]+"e3", "raine3", "micrometres", 1) + "\n")
	}
	w.write("two.csv", text.String())
	const job = "two.csv --set data.value=rain,micrometres"
	scores := w.object("cv " + job)
	rmse := func(layer string) float64 {
		return scores["layers"].(map[string]any)[layer].(map[string]any)["rmse"].(float64)
	}
	if ratio := rmse("micrometres") / rmse("rain"); math.Abs(ratio-1000) > 1 {
		t.Errorf("the same data in two units scores in the ratio %v", ratio)
	}
	own, _ := w.krigo("fit " + job)
	shared, _ := w.krigo("fit " + job + " --set fit.shared=true")
	w.equal("the models", []int{strings.Count(own, "[models."), strings.Count(shared, "[model]")}, []int{2, 1})
}

func TestDevicesAndVersion(t *testing.T) {
	w := newWorkspace(t)
	version, _ := w.krigo("version")
	w.mentions(version, "krigo ")
	list, notes := w.krigo("devices --check")
	w.mentions(list, "the Go engine")
	need.That(t, notes == "", "an OpenCL device")
	w.mentions(list, "check: ok")
}

func TestEveryExampleRunsAsItStands(t *testing.T) {
	need.Time(t)
	folder, err := filepath.Abs("../../examples")
	need.NoError(t, err)
	jobs, _ := filepath.Glob(filepath.Join(folder, "*.toml"))
	if len(jobs) < 4 {
		t.Fatalf("only %v", jobs)
	}
	w := newWorkspace(t)
	data, _ := filepath.Glob(filepath.Join(folder, "*.csv"))
	for _, path := range slices.Concat(jobs, data) {
		if filepath.Base(path) != "pm10-drift.csv" {
			w.write(filepath.Base(path), w.read(path))
		}
	}
	for _, job := range jobs {
		facts := w.object("run " + filepath.Base(job))
		w.equal(job+": missing and warnings", []any{facts["missing"], facts["warnings"]}, "[0 []]")
	}
}
