// Package krigo turns scattered measurements into maps with their uncertainty, by space-time kriging, ordinary
// kriging, IDW or adaptive IDW, on an OpenCL device or in plain Go.
//
// Every call takes a [config.Job], loaded from a file or built in Go, and docs/job.md describes its keys. What a job
// leaves out is fitted or chosen, and [Options.Notice] hears of it. The job is never changed.
//
// A program needs only this package, config and model. The packages under modules, host and cl are krigo's parts.
package krigo

import (
	"context"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/fault"
)

// ErrInput matches, under errors.Is, an error that a change to the job or the data cures.
var ErrInput = fault.ErrInput

// Options go with a job. The zero value reads the job's files and says nothing until the call returns.
type Options struct {
	// Data stands in for the job's data.file. Of [config.Data] only CRS, Drift and Duplicates then apply.
	Data *Data
	// Points stands in for the job's target.points.
	Points *Points

	// Notice hears of each guess and choice, and Warning of what may be wrong. They are called one at a time.
	Notice, Warning func(message string)
	// Progress hears how many of a run's targets are done.
	Progress func(done, total int)

	// Resume makes a run go on from the tiles that an unfinished run of the same job, data and model has kept.
	Resume bool
}

// Data is observations in memory: columns of equal length, one row a place and time.
type Data struct {
	X, Y []float64
	// Times or Dates make the data space-time. Give at most one of them.
	Times []float64
	Dates []time.Time

	Layers []Column // NaN for no value
	Drift  []Column // external drift; "x" and "y" in the job's data.drift add a linear trend
}

// Column is a named variable.
type Column struct {
	Name   string
	Values []float64
}

// Points is targets in memory. Without Times or Dates, each is predicted at every one of the job's target.times.
type Points struct {
	X, Y  []float64
	Times []float64
	Dates []time.Time
	Drift []Column // those of the data; NaN gives the target no value
}

// Run fits what the job leaves open, predicts, and writes output.files tile by tile. The files appear together at the
// end; after an error none has been created or changed. A long run then leaves its finished tiles for [Options.Resume],
// under the first file's name with ".resume" added.
func Run(ctx context.Context, job *config.Job, options Options) (*Summary, error) {
	if len(job.Output.Files) == 0 {
		return nil, job.Errorf("output.files", "missing; name a file to write, or call Predict")
	}
	return run(ctx, job, options, nil)
}

// Prediction holds a run's values in memory.
type Prediction struct {
	Summary
	// For a grid, X and Y are the centres of the columns and of the rows, and targets are numbered row by row from
	// the north. For points they are the points.
	Grid   bool
	X, Y   []float64
	Times  []string // the target times; none for spatial data, or points with times of their own
	Layers []Layer
}

// Layer holds one value for each target of the first time, then of the second, and so on. NaN is no value.
type Layer struct {
	Name       string
	Prediction []float64
	Variance   []float64 // with output.variance
	Power      []float64 // with output.powers
}

// Predict is Run, and also returns the values. The job needs no output.files.
func Predict(ctx context.Context, job *config.Job, options Options) (*Prediction, error) {
	prediction := &Prediction{}
	summary, err := run(ctx, job, options, prediction)
	if err != nil {
		return nil, err
	}
	prediction.Summary = *summary
	return prediction, nil
}
