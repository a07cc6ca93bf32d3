package pipeline

import (
	"cmp"
	"context"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/contour"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
)

// Prediction is the outcome of a run.
type Prediction struct {
	Summary
	Layout output.Layout
	Values [][]float64 // by the Layout's Fields; nil after Run, and for a field that is only for the report
}

// Run fits what the job leaves open, predicts, and writes output.files tile by tile.
func Run(ctx context.Context, job *config.Job, options Options) (*Prediction, error) {
	if len(job.Output.Files)+len(job.SideOutputs()) == 0 {
		return nil, job.Errorf("output.files", "missing; name a file to write, or call Predict")
	}
	return runOnce(ctx, job, options, false)
}

// Predict is Run, and also keeps the values. The job needs no output.files.
func Predict(ctx context.Context, job *config.Job, options Options) (*Prediction, error) {
	return runOnce(ctx, job, options, true)
}

// request is what one run is asked for.
type request struct {
	job        *config.Job
	memory     Memory
	resume     bool
	earlier    *plan.Earlier
	keepValues bool
}

func runOnce(ctx context.Context, job *config.Job, options Options, keepValues bool) (*Prediction, error) {
	asked := request{job: job, memory: options.Memory, resume: options.Resume, keepValues: keepValues}
	if options.Resume && len(job.Output.Files) > 0 {
		asked.job, asked.earlier = plan.Recall(job)
	}
	if err := cmp.Or(job.Validate(), output.CheckBeside(job.SideOutputs(), job.Output.Files, job.Inputs())); err != nil {
		return nil, err
	}
	e, err := open(ctx, asked.job, options, job.Output.Files)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.run(ctx, asked, e.log)
}

// Predict returns the values at other targets than the job's, and also writes them to each of files.
func (e *Estimator) Predict(ctx context.Context, keys config.Target, memory Memory, files []string) (*Prediction, error) {
	return whileOpen(e, func(log *notes.Log) (*Prediction, error) {
		job := *e.Study.Job
		job.Target, job.Output.Files = keys, files
		job.Zones, job.Contours = config.Zones{}, config.Contours{} // like output.files, they belong to the job's own map
		if job.Method != "simulation" {
			job.Simulation = config.Simulation{}
		}
		if err := cmp.Or(job.Validate(), job.ValidateFor(e.Study.Data.Timed())); err != nil {
			return nil, err
		}
		return e.run(ctx, request{job: &job, memory: memory, keepValues: true}, log)
	})
}

// run takes the steps after reading the data. It reads the targets before it fits, so that their faults show at once.
func (e *Estimator) run(ctx context.Context, asked request, log *notes.Log) (result *Prediction, err error) {
	targets, err := e.readTargets(ctx, asked.job, asked.memory, log)
	if err != nil {
		return nil, err
	}
	if err := contour.Check(asked.job, targets); err != nil {
		return nil, err
	}
	zones, err := zone.Read(ctx, asked.job, e.Study.Data, targets, log)
	if err != nil {
		return nil, err
	}
	effort := choose.Effort{Targets: targets.Places() * targets.Sheets(), Tests: slices.ContainsFunc(asked.job.Output.Files, output.IsReport)}
	err = e.withMethod(ctx, asked.job, targets, effort, log, func(study plan.Study) error {
		study.Zones = zones
		planned, err := plan.New(ctx, study, targets, asked.earlier, log)
		if err != nil {
			return err
		}
		result, err = e.execute(ctx, &run.Run{Plan: planned, Resume: asked.resume, Log: log}, asked.keepValues)
		return err
	})
	return result, err
}

func (e *Estimator) execute(ctx context.Context, r *run.Run, keepValues bool) (*Prediction, error) {
	predictors, release := e.predictors.Open(r.Problem, r.Engines, e.log)
	defer release()
	r.Predictors = predictors
	prediction := &Prediction{Layout: r.Targets.Layout(r.Problem.Fields())}
	if keepValues {
		prediction.Values = make([][]float64, len(prediction.Layout.Fields))
		r.Collect = prediction.keep
	}
	outcome, err := r.Execute(ctx)
	if err != nil {
		return nil, err
	}
	prediction.Summary = newSummary(r, outcome)
	return prediction, nil
}

func (p *Prediction) keep(tile output.Tile) {
	for i, field := range p.Layout.Fields {
		if !field.ReportOnly {
			p.Values[i] = append(p.Values[i], tile.Values[i]...)
		}
	}
}

// Coordinates are the centres of a grid's columns and of its rows from the north, or else the points.
func (p *Prediction) Coordinates() (x, y []float64) {
	grid := p.Layout.Grid
	if grid == nil {
		return p.Layout.Points.X, p.Layout.Points.Y
	}
	for column := range grid.Columns {
		x = append(x, grid.X(column))
	}
	for row := range grid.Rows {
		y = append(y, grid.Y(row))
	}
	return x, y
}
