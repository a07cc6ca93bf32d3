package krigo_test

import (
	"math"
	"slices"
	"testing"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/reference/gstat"
)

type conformingEngine struct {
	config.Compute
	tolerance float64 // as a share of the largest figure
}

var engines = []conformingEngine{
	{config.Compute{Device: "go", Precision: "double"}, 1e-9},
	{config.Compute{Device: "opencl", Precision: "double"}, 1e-9},
	{config.Compute{Device: "opencl", Precision: "single"}, 2e-4},
}

func onEveryEngine(t *testing.T, test func(t *testing.T, engine conformingEngine)) {
	t.Helper()
	for _, engine := range engines {
		t.Run(engine.Device+"-"+engine.Precision, func(t *testing.T) {
			if engine.Device == "opencl" && testing.Short() {
				t.Skip("each model loads kernels of its own; the kernels' own tests cover the device")
			}
			if engine.Device == "opencl" {
				devices, err := host.Choose("opencl")
				need.That(t, err == nil && (devices[0].Double || engine.Precision == "single"), "an OpenCL device with "+engine.Precision+" precision")
			}
			test(t, engine)
		})
	}
}

// forCases runs a test on every engine, for each of gstat's cases that is named, or else for all.
func forCases(t *testing.T, names []string, test func(t *testing.T, engine conformingEngine, c gstat.Case)) {
	t.Helper()
	onEveryEngine(t, func(t *testing.T, engine conformingEngine) {
		cases := slices.DeleteFunc(gstat.Cases(t), func(c gstat.Case) bool { return names != nil && !slices.Contains(names, c.Name) })
		if len(cases) < max(1, len(names)) {
			t.Fatalf("only %d of the cases %q exist", len(cases), names)
		}
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) { test(t, engine, c) })
		}
	})
}

// jobFor states a case in the terms of the API.
func (e conformingEngine) jobFor(c *gstat.Case) (*config.Job, krigo.Options) {
	n := c.Neighbours
	count := func(limit int) config.Count {
		if limit == 0 {
			return config.All
		}
		return config.Count(limit)
	}
	job := &config.Job{Compute: e.Compute, Data: config.Data{Drift: c.Drift}}
	job.Neighbours = config.Neighbours{Nearest: n.Nearest, TimeScale: n.TimeScale, MaxDistance: n.MaxDistance, Min: n.Min}
	if n.Nearest == 0 {
		job.Neighbours.Stations = count(n.Stations)
		if c.Data.Time != nil {
			job.Neighbours.Times = count(n.Times)
		}
	}
	if c.Power > 0 {
		job.Method, job.IDW = "idw", config.IDW{Power: c.Power, Tolerance: new(0.0)}
	} else {
		job.Model, job.Output.Variance = job.Model.With(c.Model), true
	}
	if c.Log {
		job.Model.Transform = "log"
	}
	if c.Geographic {
		job.Data.CRS = "EPSG:4326"
	}
	if c.Block != [2]float64{} {
		job.Target.Block = c.Block[:]
	}
	data := &krigo.Data{X: c.Data.X, Y: c.Data.Y, Times: c.Data.Time, Layers: []krigo.Column{{Name: "value", Values: c.Values}}}
	points := &krigo.Points{X: c.Targets.X, Y: c.Targets.Y, Times: c.Targets.Time}
	for i, name := range c.Drift {
		if name != "x" && name != "y" {
			data.Drift = append(data.Drift, krigo.Column{Name: name, Values: c.Data.Drift[i]})
			points.Drift = append(points.Drift, krigo.Column{Name: name, Values: c.Targets.Drift[i]})
		}
	}
	return job, krigo.Options{Data: data, Points: points}
}

func (e conformingEngine) predict(t *testing.T, job *config.Job, options krigo.Options) *krigo.Prediction {
	t.Helper()
	got, err := krigo.Predict(t.Context(), job, options)
	need.NoError(t, err)
	if got.Precision != e.Precision || (got.Device == "go") != (e.Device == "go") {
		t.Errorf("the job ran on %s in %s precision", got.Device, got.Precision)
	}
	return got
}

// solve predicts or cross-validates, as the case asks.
func (e conformingEngine) solve(t *testing.T, c *gstat.Case) reference.Estimates {
	t.Helper()
	job, options := e.jobFor(c)
	if c.Leave == "" {
		layer := e.predict(t, job, options).Layers[0]
		return reference.Estimates{Prediction: layer.Prediction, Variance: layer.Variance}
	}
	validation, err := krigo.CrossValidate(t.Context(), job, options, krigo.Leave{Stations: c.Leave == gstat.Station})
	need.NoError(t, err)
	residuals := validation.Layers[0]
	gstat.Agree(t, "observed", residuals.Observed, c.Values, 0)
	var predicted, squares float64
	for i, prediction := range residuals.Predicted {
		if !math.IsNaN(prediction) {
			miss := prediction - c.Values[i]
			predicted, squares = predicted+1, squares+miss*miss
		}
	}
	gstat.Agree(t, "count and RMSE", []float64{float64(residuals.N), residuals.RMSE}, []float64{predicted, math.Sqrt(squares / predicted)}, 1e-12)
	return reference.Estimates{Prediction: residuals.Predicted, Variance: residuals.Variance}
}

func (e conformingEngine) agree(t *testing.T, oracle string, got, want reference.Estimates) {
	t.Helper()
	gstat.Agree(t, "prediction against "+oracle, got.Prediction, want.Prediction, e.tolerance)
	if want.Variance != nil {
		gstat.Agree(t, "variance against "+oracle, got.Variance, want.Variance, e.tolerance)
	}
	if slices.ContainsFunc(got.Variance, func(variance float64) bool { return variance < 0 }) {
		t.Error("a variance is negative")
	}
}

func (e conformingEngine) matchReference(t *testing.T, c *gstat.Case) {
	t.Helper()
	e.agree(t, "the reference", e.solve(t, c), c.Reference())
}
