package pipeline

import (
	"cmp"
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Validation is the outcome of cross-validation.
type Validation struct {
	Course
	Data       *dataset.Dataset
	Layers     []crossval.Residuals
	Variograms []fitting.Variogram // for kriging; fitted once, to all the data
}

// CrossValidate predicts each observation from the others, and writes the residuals to each of csvFiles.
func CrossValidate(ctx context.Context, job *config.Job, options Options, leave crossval.Leave, csvFiles ...string) (*Validation, error) {
	if err := cmp.Or(leave.Check(), output.CheckTable(csvFiles, job.Inputs())); err != nil {
		return nil, err
	}
	e, err := open(ctx, job, options, nil)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.crossValidate(ctx, leave, csvFiles, e.log)
}

// CrossValidate predicts each observation from the others, as the job's targets would be predicted.
func (e *Estimator) CrossValidate(ctx context.Context, leave crossval.Leave) (*Validation, error) {
	if err := leave.Check(); err != nil {
		return nil, err
	}
	return whileOpen(e, func(log *notes.Log) (*Validation, error) { return e.crossValidate(ctx, leave, nil, log) })
}

func (e *Estimator) crossValidate(ctx context.Context, leave crossval.Leave, csvFiles []string, log *notes.Log) (result *Validation, err error) {
	job := e.Study.Job
	// The targets only guide the choices, so what is wrong with them is left for a run to say.
	targets, _ := e.readTargets(ctx, job, e.memory, notes.New(notes.Listener{}))
	if len(job.Target.Block) > 0 {
		log.Notice("observations are points, so cross-validation leaves target.block aside")
	}
	err = e.withMethod(ctx, job, targets, choose.Effort{Tests: true}, log, func(study plan.Study) error {
		layers, err := e.leaveOut(ctx, study, targets, leave, log)
		if err != nil {
			return err
		}
		if err := output.SaveTable(csvFiles, study.Inputs(), crossval.Table(study.Data, layers)); err != nil {
			return err
		}
		log.Lap("write")
		models, err := study.Method.Models(ctx, study.Engines[0], false)
		if err != nil {
			return err
		}
		result = &Validation{Course: newCourse(study, log), Data: study.Data, Layers: layers, Variograms: variogramsOf(models)}
		return nil
	})
	return result, err
}

func (e *Estimator) leaveOut(ctx context.Context, study plan.Study, targets *target.Targets, leave crossval.Leave, log *notes.Log) ([]crossval.Residuals, error) {
	defer log.Lap("predict")
	problem, err := study.Validation(ctx, targets, log)
	if err != nil {
		return nil, err
	}
	predictors, release := e.predictors.Open(problem, study.Engines, e.log)
	defer release()
	tests := crossval.Study{Data: study.Data, Targets: targets, Problem: problem, Predictor: predictors[0]}
	layers, err := tests.All(ctx, leave, log)
	if err == nil {
		err = tests.AddUnassisted(ctx, leave, study.Engines, layers)
	}
	return layers, study.Job.Locate(err)
}
