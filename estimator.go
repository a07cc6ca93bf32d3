package krigo

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/crossval"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/engine"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/method"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/plan"
	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/target"
)

// Estimator holds a job's data, its fitted models and its devices. The first call that needs an index or a
// factorisation makes it, and later calls reuse it. An Estimator is safe for concurrent use.
type Estimator struct {
	study  plan.Study
	points *Points    // the job's, if they are in memory
	log    *notes.Log // of New; each later call continues it

	calls      sync.RWMutex // read-locked by each call, so that Close waits for them
	closed     bool
	predictors method.Pool
}

// New reads the job's data, opens its devices, and fits what it leaves open. The caller must close the Estimator, and
// not change the job's lists or the data in memory until then.
func New(ctx context.Context, job *config.Job, options Options) (*Estimator, error) {
	e, err := open(ctx, job, options, nil)
	if err != nil {
		return nil, err
	}
	if err := e.fit(ctx); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// open reads the data and opens the devices. Drivers take as long to load as most files to read, so the two overlap.
func open(ctx context.Context, job *config.Job, options Options, outputs []string) (*Estimator, error) {
	log := notes.New(notes.Listener{Notice: options.Notice, Warning: options.Warning, Progress: options.Progress, Solving: options.Solving})
	job = options.Data.describedIn(job)
	if err := job.Validate(); err != nil {
		return nil, err
	}
	e := &Estimator{study: plan.Study{Job: job, Ranks: options.Ranks}, points: options.Points, log: log}
	var opening errgroup.Group
	var deviceNotices []string
	opening.Go(func() (err error) {
		defer fault.Recover(&err)
		e.study.Engines, deviceNotices, err = engine.Open(job.Compute, options.Ranks)
		return err
	})
	readError := e.read(ctx, options.Data, outputs)
	log.Lap("read")
	if err := cmp.Or(readError, opening.Wait()); err != nil {
		e.Close()
		return nil, err
	}
	log.Tell(deviceNotices, nil)
	log.Lap("device")
	return e, nil
}

func (e *Estimator) read(ctx context.Context, inMemory *Data, outputs []string) error {
	job := e.study.Job
	if err := output.Check(outputs, job.Inputs()); err != nil {
		return err
	}
	rows, err := inMemory.asInput(job)
	if err != nil {
		return err
	}
	e.study.Data, err = dataset.Read(ctx, job, rows, e.log)
	return err
}

func (e *Estimator) fit(ctx context.Context) (err error) {
	e.study.Method, err = method.New(ctx, e.study.Engines[0], e.study.Job, e.study.Data, e.log)
	return err
}

// Close waits for the calls under way, and frees the devices. Later calls fail.
func (e *Estimator) Close() {
	e.calls.Lock()
	defer e.calls.Unlock()
	if !e.closed {
		e.closed = true
		e.predictors.Close()
		e.study.Engines.Close()
	}
}

// whileOpen runs one call, with a log of its own.
func whileOpen[T any](e *Estimator, call func(log *notes.Log) (*T, error)) (*T, error) {
	e.calls.RLock()
	defer e.calls.RUnlock()
	if e.closed {
		return nil, errors.New("krigo: the Estimator is closed")
	}
	return call(e.log.Continue())
}

// Predict returns the values at some points. Of the job's [config.Target] the mask, clip, block and CRS apply, and
// the times and levels where the points have none of their own.
func (e *Estimator) Predict(ctx context.Context, points *Points) (*Prediction, error) {
	if points == nil {
		return nil, fault.Inputf("Points: nil; give the targets, or call PredictTarget")
	}
	given := e.study.Job.Target
	keys := config.Target{Mask: given.Mask, Clip: given.Clip, Block: given.Block, CRS: given.CRS}
	if points.Times == nil && points.Dates == nil {
		keys.Times = given.Times
	}
	if points.Z == nil {
		keys.Levels = given.Levels
	}
	return e.predict(ctx, keys, points, nil)
}

// PredictTarget returns the values on a grid, or at the points of a file, and also writes them to each of files.
// The zero Target is a grid over the data.
func (e *Estimator) PredictTarget(ctx context.Context, keys config.Target, files ...string) (*Prediction, error) {
	return e.predict(ctx, keys, nil, files)
}

func (e *Estimator) predict(ctx context.Context, keys config.Target, points *Points, files []string) (*Prediction, error) {
	return whileOpen(e, func(log *notes.Log) (*Prediction, error) {
		study, job := e.study, *e.study.Job
		job.Target, job.Output.Files = keys, files
		study.Job = &job
		if err := cmp.Or(job.Validate(), job.ValidateFor(study.Data.Timed())); err != nil {
			return nil, err
		}
		targets, err := e.readTargets(ctx, &job, points, log)
		if err != nil {
			return nil, err
		}
		planned, err := plan.New(ctx, study, targets, nil, log)
		if err != nil {
			return nil, err
		}
		prediction := &Prediction{}
		if _, err := e.execute(ctx, &run.Run{Plan: planned, Log: log}, prediction); err != nil {
			return nil, err
		}
		return prediction, nil
	})
}

func (e *Estimator) readTargets(ctx context.Context, job *config.Job, inMemory *Points, log *notes.Log) (*target.Targets, error) {
	defer log.Lap("read")
	points, err := inMemory.asTargets(e.study.Data)
	if err != nil {
		return nil, err
	}
	return target.Read(ctx, job, e.study.Data, points, log)
}

// execute also fills prediction, unless that is nil.
func (e *Estimator) execute(ctx context.Context, r *run.Run, prediction *Prediction) (*Summary, error) {
	predictors, release := e.predictors.Open(r.Problem, e.study.Engines, e.log)
	defer release()
	r.Predictors = predictors
	if prediction != nil {
		r.Collect = prediction.start(r.Targets.Layout(r.Problem.Fields()))
	}
	outcome, err := r.Execute(ctx)
	if err != nil {
		return nil, err
	}
	summary := newSummary(r, outcome)
	if prediction != nil {
		prediction.Summary = *summary
	}
	return summary, nil
}

// Fitted returns the models, with their sample variograms.
func (e *Estimator) Fitted(ctx context.Context) (*Fitted, error) {
	return whileOpen(e, func(log *notes.Log) (*Fitted, error) { return e.fitted(ctx, nil, log) })
}

func (e *Estimator) fitted(ctx context.Context, csvFiles []string, log *notes.Log) (*Fitted, error) {
	job, data := e.study.Job, e.study.Data
	models, err := e.study.Method.Models(ctx, e.study.Engines[0], true)
	if err != nil {
		return nil, err
	}
	if models == nil {
		return nil, job.Errorf("method", `%s has no variogram to fit; use "kriging"`, job.Method)
	}
	log.Lap("fit")
	variograms := models.Variograms()
	if err := output.SaveTable(csvFiles, e.study.Inputs(), fitting.BinTable(variograms, data.Timed())); err != nil {
		return nil, err
	}
	return &Fitted{Course: newCourse(e.study, log), Variograms: variogramsOf(models), Tables: fitting.Tables(variograms, data.DistanceUnit())}, nil
}

// CrossValidate predicts each observation from the others, as the job's targets would be predicted.
func (e *Estimator) CrossValidate(ctx context.Context, leave Leave) (*Validation, error) {
	if err := leave.internal().Check(); err != nil {
		return nil, err
	}
	return whileOpen(e, func(log *notes.Log) (*Validation, error) { return e.crossValidate(ctx, leave, nil, log) })
}

func (e *Estimator) crossValidate(ctx context.Context, leave Leave, csvFiles []string, log *notes.Log) (*Validation, error) {
	job, data := e.study.Job, e.study.Data
	// The targets only guide the choices, so what is wrong with them is left for a run to say.
	targets, _ := e.readTargets(ctx, job, e.points, notes.New(notes.Listener{}))
	problem, err := e.study.Validation(targets, log)
	if err != nil {
		return nil, err
	}
	if len(job.Target.Block) > 0 {
		log.Notice("observations are points, so cross-validation leaves target.block aside")
	}
	predictors, release := e.predictors.Open(problem, e.study.Engines, e.log)
	defer release()
	layers, err := crossval.Study{Data: data, Targets: targets, Problem: problem, Predictor: predictors[0]}.All(ctx, leave.internal(), log)
	if err != nil {
		return nil, job.Locate(err)
	}
	log.Lap("predict")
	if err := output.SaveTable(csvFiles, e.study.Inputs(), crossval.Table(data, layers)); err != nil {
		return nil, err
	}
	log.Lap("write")
	models, err := e.study.Method.Models(ctx, e.study.Engines[0], false)
	if err != nil {
		return nil, err
	}
	return &Validation{Course: newCourse(e.study, log), Layers: residualsOf(layers), Variograms: variogramsOf(models)}, nil
}
