package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/internal/base/version"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
)

// benchSide is the cells along each side of a map that --bench draws.
const benchSide = 500

type benchJob struct {
	name string
	workload.Map
}

// benchJobs gives each of the main kernels a job.
func benchJobs(side int) []benchJob {
	jobs := []benchJob{
		{"local kriging", workload.Map{
			Shape: workload.Shape{Stations: 20_000}, Model: workload.Exponential, Variance: true,
			Neighbours: reference.Neighbourhood{Stations: 32},
		}},
		{"space-time kriging", workload.Map{
			Shape: workload.Shape{Stations: 57, Steps: 88}, Times: []float64{44}, Model: workload.ProductSum, Variance: true,
			Neighbours: reference.Neighbourhood{Stations: 16, Times: 5},
		}},
		{"global kriging", workload.Map{Shape: workload.Shape{Stations: 400}, Model: workload.Exponential, Variance: true}},
		{"exact IDW", workload.Map{Shape: workload.Shape{Stations: 10_000}, IDW: &reference.IDW{Power: 2}}},
	}
	for i := range jobs {
		jobs[i].Columns, jobs[i].Rows = side, side
	}
	return jobs
}

// timing is one job at one precision.
type timing struct {
	Job       string  `json:"job"`
	Precision string  `json:"precision"`
	Cells     int     `json:"cells"`
	Seconds   float64 `json:"seconds"`
	Error     float64 `json:"error"` // the worst against the reference, as a share of the range
	Failure   string  `json:"failure,omitempty"`
}

// bench goes on after a job fails, since a bug report is the better for every row.
func (d *listedDevice) bench(ctx context.Context, jobs []benchJob, precisions []string) (failure error) {
	for _, job := range jobs {
		for _, precision := range precisions {
			job.Precision = precision
			row := timing{Job: job.name, Precision: precision, Cells: job.Grid().Cells()}
			if err := row.measure(ctx, d.ID, job.Map); err != nil {
				row.Failure = err.Error()
				failure = errors.New("device " + d.ID + " failed a job; please report the table, and choose another with --device")
			}
			d.Bench = append(d.Bench, row)
		}
	}
	return failure
}

// measure times the second of two runs, since the first may compile.
func (t *timing) measure(ctx context.Context, device string, m workload.Map) error {
	generated := m.Generate()
	data := &krigo.Data{X: generated.X, Y: generated.Y, Times: generated.Time, Layers: []krigo.Column{{Name: "z", Values: generated.Layers[0]}}}
	targets := m.Sample(16)
	var fields [][]float64
	for range 2 {
		start := time.Now()
		p, err := krigo.Predict(ctx, m.Job("", device), krigo.Options{Data: data})
		if err != nil {
			return err
		}
		t.Seconds = time.Since(start).Seconds()
		fields = [][]float64{workload.Pick(p.Layers[0].Prediction, targets)}
		if m.Variance {
			fields = append(fields, workload.Pick(p.Layers[0].Variance, targets))
		}
	}
	check := workload.Check{Tolerance: workload.Tolerance(m.Precision)}
	m.Verify(&check, generated, targets, fields)
	if err := check.Err(); err != nil {
		return err
	}
	t.Error = check.Worst
	return nil
}

func (d *listedDevice) benchTable() string {
	var text strings.Builder
	fmt.Fprintf(&text, "     krigo %s, %s/%s, %d threads, driver %s\n", version.String(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), d.Driver)
	fmt.Fprintf(&text, "     %-18s  %-9s  %7s  %7s  %s\n", "job", "precision", "cells", "seconds", "error against the reference")
	for _, row := range d.Bench {
		verdict := fmt.Sprintf("%.1e", row.Error)
		if row.Failure != "" {
			verdict = "FAILED: " + row.Failure
		}
		fmt.Fprintf(&text, "     %-18s  %-9s  %7d  %7.3f  %s\n", row.Job, row.Precision, row.Cells, row.Seconds, verdict)
	}
	return text.String()
}
