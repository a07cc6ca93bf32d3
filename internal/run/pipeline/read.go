package pipeline

import (
	"context"
	"os"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// DataSource yields observations from memory. Without one, or if it yields nil, the job's files are read.
type DataSource func(*config.Job) (*input.Data, error)

// PointSource yields targets from memory. Without one, or if it yields nil, the job's keys give the targets.
type PointSource func(*dataset.Dataset) (*target.Points, error)

// open reads the data, once it knows that the outputs can be written.
func open(ctx context.Context, job *config.Job, options Options, outputs []string) (*Estimator, error) {
	if err := job.Validate(); err != nil {
		return nil, err
	}
	job = new(*job) // an Estimator outlives the call
	e := &Estimator{
		Study:  plan.Study{Job: job, Ranks: options.Ranks},
		roster: engine.NewRoster(job.Compute, options.Ranks), log: notes.New(options.Listener), points: options.Points,
	}
	const largeFile = 1 << 19
	info, err := os.Stat(job.Data.File)
	e.roster.Preload(err == nil && info.Size() > largeFile)
	if err := output.Check(outputs, job.Inputs()); err != nil {
		return nil, err
	}
	e.Study.Data, err = readData(ctx, job, options.Data, e.log)
	return e, err
}

func readData(ctx context.Context, job *config.Job, source DataSource, log *notes.Log) (_ *dataset.Dataset, err error) {
	defer log.Lap("read")
	var rows *input.Data
	if source != nil {
		if rows, err = source(job); err != nil {
			return nil, err
		}
	}
	return dataset.Read(ctx, job, rows, log)
}

func (e *Estimator) readTargets(ctx context.Context, job *config.Job, source PointSource, log *notes.Log) (_ *target.Targets, err error) {
	defer log.Lap("read")
	var points *target.Points
	if source != nil {
		if points, err = source(e.Study.Data); err != nil {
			return nil, err
		}
	}
	return target.Read(ctx, job, e.Study.Data, points, log)
}
