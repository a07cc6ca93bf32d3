// Package krigo turns scattered measurements into maps with their uncertainty, by space-time kriging, ordinary
// kriging, IDW or adaptive IDW, on an OpenCL device or in plain Go.
//
// Every call takes a [config.Job], loaded from a file or built in Go, and docs/job.md describes its keys. What a job
// leaves out is fitted or chosen, and [Options.Notice] hears of it. The job is never changed.
//
// [Run], [Predict], [Fit], [CrossValidate] and [Suggest] each do a whole job. [New] returns an [Estimator], which keeps what it
// has read, fitted and solved for any number of calls.
//
// Most programs need only this package, config and model. The packages host and modules/... are the layer below, for
// a program that takes the steps itself.
package krigo

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
)

// ErrInput matches, under errors.Is, an error that a change to the job or the data cures.
var ErrInput = fault.ErrInput

// Options go with a job. The zero value reads the job's files and says nothing until the call returns.
type Options struct {
	// Data stands in for the job's data.file. Of [config.Data] only CRS, Drift, Duplicates, ZPositive and a
	// number in Error then apply.
	Data *Data
	// Points stands in for the job's target.points.
	Points *Points

	// Notice hears of each guess and choice, and Warning of what may be wrong. These two and the next two are called
	// one at a time.
	Notice, Warning func(message string)
	// Progress hears how many of a run's targets are done.
	Progress func(done, total int)
	// Solving hears how far a solve by iteration has come, from 0 to 1. That precedes the targets that need it.
	Solving func(share float64)

	// Resume makes a run go on from the tiles that an unfinished run of the same job and data has kept.
	Resume bool
}

func (o Options) internal() pipeline.Options {
	return pipeline.Options{
		Listener: notes.Listener{Notice: o.Notice, Warning: o.Warning, Progress: o.Progress, Solving: o.Solving},
		Memory:   pipeline.Memory{Data: o.Data.asInput, Points: o.Points.asTargets},
		Resume:   o.Resume,
	}
}

// Run fits what the job leaves open, predicts, and writes output.files tile by tile. The files appear together at the
// end; after an error none has been created or changed. A long run then leaves its finished tiles for [Options.Resume],
// under the first file's name with ".resume" added.
func Run(ctx context.Context, job *config.Job, options Options) (*Summary, error) {
	result, err := pipeline.Run(ctx, options.Data.describedIn(job), options.internal())
	if err != nil {
		return nil, err
	}
	return new(summaryOf(result.Summary)), nil
}

// Predict is Run, and also returns the values. The job needs no output.files.
func Predict(ctx context.Context, job *config.Job, options Options) (*Prediction, error) {
	return predictionOf(pipeline.Predict(ctx, options.Data.describedIn(job), options.internal()))
}

// Fit computes the sample variogram, and fits what the job's model leaves open. It writes the sample variogram to each
// of csvFiles, and ignores the job's targets and outputs.
func Fit(ctx context.Context, job *config.Job, options Options, csvFiles ...string) (*Fitted, error) {
	return fittedOf(pipeline.Fit(ctx, options.Data.describedIn(job), options.internal(), csvFiles...))
}

// CrossValidate predicts each observation from the others, by the job's method. It writes the residuals to each of
// csvFiles, and ignores the job's outputs.
func CrossValidate(ctx context.Context, job *config.Job, options Options, leave Leave, csvFiles ...string) (*Validation, error) {
	return validationOf(pipeline.CrossValidate(ctx, options.Data.describedIn(job), options.internal(), crossval.Leave(leave), csvFiles...))
}

// Leave says what cross-validation leaves out. The zero value leaves out each observation in turn.
type Leave struct {
	// Stations leaves out all of a station's observations together.
	Stations bool
	// Folds, from 2 up, deals the observations or stations into so many groups, at random but always alike,
	// and leaves out each group in turn.
	Folds int
	// Area leaves out a disc around each tested observation, sized so that the distances to the remaining data are
	// like those of the job's targets. It tests a sample of large data, and goes with neither Stations nor Folds.
	Area bool
}
