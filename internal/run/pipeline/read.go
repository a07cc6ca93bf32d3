package pipeline

import (
	"context"
	"os"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/read/table"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Memory stands in for a job's files. Where a function is nil or yields nil, the job's keys apply.
type Memory struct {
	Data   func(*config.Job) (*input.Data, error)         // for data.file
	Points func(*dataset.Dataset) (*target.Points, error) // for target.points
	Tables []*table.Memory                                // for the files of their names
}

// open reads the data, once it knows that the outputs can be written.
func open(ctx context.Context, job *config.Job, options Options, outputs []string) (*Estimator, error) {
	if err := job.Validate(); err != nil {
		return nil, err
	}
	job = new(*job) // an Estimator outlives the call
	e := &Estimator{
		Study:  plan.Study{Job: job, Ranks: options.Ranks},
		roster: engine.NewRoster(job.Compute, options.Ranks), log: notes.New(options.Listener), memory: options.Memory,
	}
	const largeFile = 1 << 19
	info, err := os.Stat(job.Data.File)
	e.roster.Preload(err == nil && info.Size() > largeFile)
	if err := output.Check(outputs, job.Inputs()); err != nil {
		return nil, err
	}
	e.Study.Data, err = readData(ctx, job, options.Memory, e.log)
	return e, err
}

func readData(ctx context.Context, job *config.Job, memory Memory, log *notes.Log) (_ *dataset.Dataset, err error) {
	defer log.Lap("read")
	var rows *input.Data
	if memory.Data != nil {
		if rows, err = memory.Data(job); err != nil {
			return nil, err
		}
	}
	return dataset.Read(ctx, job, rows, log, memory.Tables...)
}

func (e *Estimator) readTargets(ctx context.Context, job *config.Job, memory Memory, log *notes.Log) (_ *target.Targets, err error) {
	defer log.Lap("read")
	var points *target.Points
	if memory.Points != nil {
		if points, err = memory.Points(e.Study.Data); err != nil {
			return nil, err
		}
	}
	return target.Read(ctx, job, e.Study.Data, points, log, memory.Tables...)
}
