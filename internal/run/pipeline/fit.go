package pipeline

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/angles"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Fitted is the outcome of a fit.
type Fitted struct {
	Course
	Variograms []fitting.Variogram
	Tables     string // all of them as TOML
}

// Fit computes the sample variogram, which it writes to each of csvFiles, and fits what the job's model leaves open.
func Fit(ctx context.Context, job *config.Job, options Options, csvFiles ...string) (*Fitted, error) {
	if err := output.CheckTable(csvFiles, job.Inputs()); err != nil {
		return nil, err
	}
	e, err := open(ctx, job, options, nil)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.describeFit(ctx, csvFiles, e.log)
}

// Fitted returns the models, with their sample variograms.
func (e *Estimator) Fitted(ctx context.Context) (*Fitted, error) {
	return whileOpen(e, func(log *notes.Log) (*Fitted, error) { return e.describeFit(ctx, nil, log) })
}

// withMethod calls work with a study on the engines that suit an effort, and fits its method first unless that is done.
// If a device fails, it may do both again. The targets guide the fit, and nil stands for the job's own.
func (e *Estimator) withMethod(ctx context.Context, job *config.Job, targets *target.Targets, effort choose.Effort, log *notes.Log, work func(plan.Study) error) error {
	effort.Fits = e.Study.Method == nil
	if effort.Fits && targets == nil {
		// What is wrong with them is left for a run to say.
		targets, _ = e.readTargets(ctx, job, e.memory, notes.New(notes.Listener{}))
	}
	return e.roster.Do(choose.WorkOf(job, e.Study.Data, effort), log, func(engines engine.Engines) (err error) {
		study := e.Study
		study.Job, study.Engines = job, engines
		if effort.Fits {
			choice := choose.Study{Job: e.Study.Job, Data: study.Data, Targets: targets, Session: engines[0], Log: log}
			if study.Method, err = fitMethod(ctx, choice); err != nil {
				return err
			}
		}
		return work(study)
	})
}

// fitMethod fits angles by their components, and other values as they are.
func fitMethod(ctx context.Context, choice choose.Study) (method.Method, error) {
	if choice.Job.Data.Period == 0 {
		return choice.Method(ctx)
	}
	return angles.New(ctx, choice.Job, choice.Data, func(job *config.Job, components *dataset.Dataset) (method.Method, error) {
		choice.Job, choice.Data = job, components
		return choice.Method(ctx)
	})
}

func (e *Estimator) describeFit(ctx context.Context, csvFiles []string, log *notes.Log) (result *Fitted, err error) {
	job, data := e.Study.Job, e.Study.Data
	err = e.withMethod(ctx, job, nil, choose.Effort{}, log, func(study plan.Study) error {
		models, err := study.Method.Models(ctx, study.Engines[0], true)
		if err != nil {
			return err
		}
		if models == nil {
			return job.Errorf("method", `%s has no variogram to fit; use "kriging"`, job.Method)
		}
		log.Lap("fit")
		variograms := models.Variograms()
		if err := output.SaveTable(csvFiles, study.Inputs(), fitting.BinTable(variograms, data.Timed())); err != nil {
			return err
		}
		result = &Fitted{Course: newCourse(study, log), Variograms: variograms, Tables: fitting.Tables(variograms, data.DistanceUnit())}
		return nil
	})
	return result, err
}

// variogramsOf is nil for a method without models.
func variogramsOf(models fitting.Models) []fitting.Variogram {
	if models == nil {
		return nil
	}
	return models.Variograms()
}
