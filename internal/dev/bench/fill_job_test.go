package main

import (
	"bytes"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/gputest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/model"
)

// The tests of this file serve the jobs whose launches depend on the results of earlier ones.

var (
	fillJob  = flag.String("fill-job", "", "a job file whose launches TestJobFillsAGPU counts")
	fillCall = flag.String("fill-call", "run", "what to do with -fill-job: run, fit, cv-station or cv-observation")
	fillIdle = flag.Bool("fill-idle", false, "compute nothing for -fill-job, which suits kriging without a fit or iterations")
)

func callKrigo(t *testing.T, call string, job *config.Job) {
	t.Helper()
	job.Compute.Device, job.Compute.Precision, job.Output.Files = "gpu", "double", nil
	var err error
	switch call {
	case "run":
		_, err = krigo.Predict(t.Context(), job, krigo.Options{})
	case "fit":
		_, err = krigo.Fit(t.Context(), job, krigo.Options{})
	case "cv-station", "cv-observation":
		_, err = krigo.CrossValidate(t.Context(), job, krigo.Options{}, krigo.Leave{Stations: call == "cv-station"})
	default:
		t.Fatalf("there is no call %q", call)
	}
	need.NoError(t, err)
}

func TestJobFillsAGPU(t *testing.T) {
	if *fillJob == "" {
		t.Skip("needs -fill-job")
	}
	job, err := config.Load(*fillJob)
	need.NoError(t, err)
	var gpu *gputest.GPU
	if *fillIdle {
		gpu = gputest.Idle(t, 1)
	} else {
		gpu = gputest.Computing(t)
	}
	callKrigo(t, *fillCall, job)
	checkFilled(t, gpu.Record())
}

type fillCase struct {
	call   string
	job    *config.Job
	kernel string // one that the case is there for
}

// Fewer points make a device harder to fill, so these cases are no easier than the rows that they stand for.
func fillCases(t *testing.T) map[string]fillCase {
	pm10 := func(overrides ...string) *config.Job {
		job, err := config.Load("../../../examples/pm10.toml", overrides...)
		need.NoError(t, err)
		return job
	}
	text, err := os.ReadFile("../../../examples/pm10.csv")
	need.NoError(t, err)
	const springLines = 7000 // over a hundred days
	spring := pm10("model.spread=local")
	spring.Data.File = filepath.Join(t.TempDir(), "spring.csv")
	need.NoError(t, os.WriteFile(spring.Data.File, bytes.Join(bytes.SplitAfter(text, []byte("\n"))[:springLines], nil), 0o666))
	scattered := func(m workload.Map, kernel string) fillCase {
		m.Stations, m.Columns, m.Rows = 20_000, 200, 200
		job := jobOn(t, m)
		if m.IDW == nil {
			job.Neighbours.Tolerance = 1e-4 // asks for iteration
		}
		return fillCase{"run", job, kernel}
	}
	smooth := model.Model{Type: model.Spatial, Space: model.Nested{{Shape: model.Gaussian, Nugget: 0.1, PSill: 15, Range: 200_000}}}
	return map[string]fillCase{
		"variogram":         {"fit", pm10("fit.method=joint"), "tally_pairs"},
		"fit, small":        {"fit", jobOn(t, workload.Map{Shape: workload.Shape{Stations: 300}, Columns: 10, Rows: 10, Untuned: true}), "predict_trials"},
		"year":              {"run", pm10("target.cell=5000"), "multiply_entries"},
		"cv, station":       {"cv-station", spring, "solve"},
		"global, smooth":    scattered(workload.Map{Model: smooth}, "sum_one"),
		"global, rough":     scattered(workload.Map{Model: workload.Exponential}, "sum_one"),
		"adaptive, bounded": scattered(workload.Map{IDW: &workload.Adaptive, Tolerance: 1e-4}, "weigh"),
	}
}

func TestFitsAndIterationsFillAGPU(t *testing.T) {
	need.Time(t)
	cases := fillCases(t)
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		t.Run(name, func(t *testing.T) {
			c, gpu := cases[name], gputest.Computing(t)
			callKrigo(t, c.call, c.job)
			record := gpu.Record()
			checkFilled(t, record)
			if !slices.ContainsFunc(record.Launches, func(l gputest.Launch) bool { return l.Kernel == c.kernel && l.Fills() }) {
				t.Errorf("no launch of %s fills the GPU", c.kernel)
			}
		})
	}
}
