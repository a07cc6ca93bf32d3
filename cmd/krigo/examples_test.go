package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/dev/need"
)

// example returns the path of a job in examples, for a test that has left the package's folder.
func example(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("..", "..", "examples", name))
	need.NoError(t, err)
	return path
}

func TestCokrigingExampleBeatsPlainKrigingBesideIt(t *testing.T) {
	job := example(t, "soil.toml")
	w := newWorkspace(t)
	scores := w.object("cv " + job)
	const noise = 0.08 // of the generator, which nothing can predict
	if own, plain := scores["rmse"].(float64), scores["plain"].(map[string]any)["rmse"].(float64); !(own < 1.2*noise && plain > 1.4*noise) {
		t.Errorf("the RMSE is %g, and %g without the secondary data", own, plain)
	}
	table, _ := w.krigo("cv " + job)
	w.mentions(table, "plain kriging")
}

func TestSimulationExampleBoundsTheAreaAboveItsLimit(t *testing.T) {
	job := example(t, "plume.toml")
	w := newWorkspace(t)
	region := w.object("run " + job + " --set target.cell=20 -o out.csv -o out.html")["regions"].([]any)[0].(map[string]any)
	share := region["above"].([]any)[0].(map[string]any)["share"].(map[string]any)
	w.equal("the area", region["area"], 800_000.0)
	w.near("the mean share", []float64{share["mean"].(float64)}, []float64{stat.Mean(w.column("out.csv", "lead_gt150"), nil)}, func(float64) float64 { return 1e-9 })
	// The generator's core exceeds the limit within an ellipse of about 5% of the region, and its noise adds some.
	if low, high := share["q0.05"].(float64), share["q0.95"].(float64); !(0.04 < low && low < high && high < 0.11) {
		t.Errorf("the share lies between %g and %g", low, high)
	}
	w.mentions(w.read("out.html"), "The region as a whole", "Variograms of the realisations", "Realisation 1")
}

func TestVolumeExampleFindsThinBeds(t *testing.T) {
	need.Time(t)
	job := example(t, "holes.toml")
	w := newWorkspace(t)
	scores := w.object("cv " + job + " --leave station")
	structure := scores["model"].(map[string]any)["space"]
	if nested, is := structure.([]any); is {
		structure = nested[0]
	}
	if ratio := structure.(map[string]any)["vertical_ratio"].(float64); ratio > 0.1 || scores["rmse"].(float64) > 0.35 {
		t.Errorf("the vertical ratio is %g, and the RMSE at left-out holes %v", ratio, scores["rmse"])
	}
}

func TestAJobThatSteersItsSampleVariogramKeepsItsValues(t *testing.T) {
	fit := "fit " + example(t, "plume.csv") + " --device go -o "
	w := newWorkspace(t)
	w.mentions(fmt.Sprint(w.object(fit + "open.csv")["notices"]), `model.transform = "log"`)
	w.krigo(fit + "steered.csv --set fit.bins=9")
	w.krigo(fit + "plain.csv --set fit.bins=9 --set model.transform=none")
	w.sameFiles("steered.csv", "plain.csv")
}
