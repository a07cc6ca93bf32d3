// Package plan is the third step of a run: a fitted method and its targets become a problem, cut into tiles.
// It also says what identifies a run, so that a later one can go on from its checkpoint.
package plan

import (
	"context"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/simulation"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
)

// Study is what the earlier steps have made of a job.
type Study struct {
	Job     *config.Job
	Data    *dataset.Dataset
	Method  method.Method
	Engines engine.Engines
	Ranks   *cluster.Cluster // nil for a process that is alone
	Zones   *zone.Zones      // nil unless a run asks for them
}

// Plan leaves nothing to fit or choose.
type Plan struct {
	Study
	Models  fitting.Models // nil if the method has none
	Targets *target.Targets
	Problem method.Problem
	Tiling  Tiling
	Report  bool // whether an output is the report
	// ZoneProblem draws the realisations for the Zones of a kriged map. It is nil where the Problem has its own.
	ZoneProblem method.Ensemble

	earlier *Earlier
}

// New plans a run. Earlier, if not nil, is the run that it continues.
func New(ctx context.Context, study Study, targets *target.Targets, earlier *Earlier, log *notes.Log) (*Plan, error) {
	p := &Plan{Study: study, Targets: targets, Report: slices.ContainsFunc(study.Job.Output.Files, output.IsReport), earlier: earlier}
	models, err := study.Method.Models(ctx, study.Engines[0], p.Report)
	if err != nil {
		return nil, err
	}
	p.Models = models
	request := study.request(targets)
	request.Report, request.Choices = p.Report, earlier.choicesFor(p)
	if p.Problem, err = study.Method.Prepare(ctx, request, log); err != nil {
		return nil, err
	}
	if p.Zones != nil {
		if p.ZoneProblem, err = simulation.ForZones(ctx, p.Problem, p.Job, p.Data, models, request, p.Zones, log); err != nil {
			return nil, err
		}
	}
	warnOfTimesOutside(study.Data, targets, log)
	warnOfThinTimes(study.Data, targets.Times, log)
	shape, continued := earlier.tileShape(targets)
	if !continued {
		shape = p.Problem.TileShape(targets.Places(), targets.Sheets())
	}
	p.Tiling = newTiling(targets, shape)
	return p, nil
}

func (s Study) request(targets *target.Targets) method.Request {
	request := method.Request{Engines: s.Engines, Ranks: s.Ranks.Neighbours()}
	if targets != nil {
		request.Times, request.Block, request.Targets = targets.Times, targets.Block, targets
	}
	return request
}

// Inputs lists the files that no output may replace: those that the job names, and those that they stood for.
func (s Study) Inputs() []string { return slices.Concat(s.Job.Inputs(), s.Data.Files) }

// Validation returns the problem that a run on these targets would have, but for points. Targets may be nil.
func (s Study) Validation(ctx context.Context, targets *target.Targets, log *notes.Log) (method.Problem, error) {
	request := s.request(targets)
	request.Validation, request.Block, request.Ranks = true, nil, 1
	return s.Method.Prepare(ctx, request, log)
}

// Inputs adds the files that the targets were read from.
func (p *Plan) Inputs() []string {
	inputs := slices.Concat(p.Study.Inputs(), p.Targets.Files())
	if p.Zones != nil {
		inputs = append(inputs, p.Zones.Files...)
	}
	return inputs
}

// FixedJob is the job with every guess and choice filled in, so that it repeats the run.
func (p *Plan) FixedJob() *config.Job {
	job := *p.Job
	job.Version, job.Data = 1, p.Data.Resolved
	if p.Data.Timed() {
		job.Model.TimeUnit = p.Data.Clock.Unit()
	}
	if p.Models != nil {
		p.Models.Fix(&job)
	}
	p.Problem.Fix(&job)
	p.Targets.Fix(&job.Target)
	return &job
}
