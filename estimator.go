package krigo

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/output"
)

// Estimator holds a job's data, its fitted models and its devices. The first call that needs an index or a
// factorisation makes it, and later calls reuse it. An Estimator is safe for concurrent use.
type Estimator struct {
	study  plan.Study // without engines, which each call takes from the roster
	roster *engine.Roster
	points *Points    // the job's, if they are in memory
	log    *notes.Log // of New; each later call continues it

	calls      sync.RWMutex // read-locked by each call, so that Close waits for them
	closed     bool
	predictors method.Pool
}

// New reads the job's data, and fits what it leaves open. The caller must close the Estimator, and
// not change the job's lists or the data in memory until then.
func New(ctx context.Context, job *config.Job, options Options) (*Estimator, error) {
	e, err := open(ctx, job, options, nil, nil)
	if err != nil {
		return nil, err
	}
	err = e.onEngines(e.study.Job, choose.Effort{Fits: true}, e.log, func(study plan.Study) (err error) {
		study, err = fitted(ctx, study, e.log)
		e.study.Method = study.Method
		return err
	})
	if err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// open reads the data, once it knows that the outputs can be written. Ranks is nil unless other processes share the tiles.
func open(ctx context.Context, job *config.Job, options Options, outputs []string, ranks *cluster.Cluster) (*Estimator, error) {
	log := notes.New(notes.Listener{Notice: options.Notice, Warning: options.Warning, Progress: options.Progress, Solving: options.Solving})
	job = options.Data.describedIn(job)
	if err := job.Validate(); err != nil {
		return nil, err
	}
	e := &Estimator{
		study: plan.Study{Job: job, Ranks: ranks}, roster: engine.NewRoster(job.Compute, ranks), points: options.Points, log: log,
	}
	const largeFile = 1 << 19
	info, err := os.Stat(job.Data.File)
	e.roster.Preload(err == nil && info.Size() > largeFile)
	defer log.Lap("read")
	return e, e.read(ctx, options.Data, outputs)
}

// onEngines calls work with a study on the engines that suit an effort. If a device fails, it may call it again.
func (e *Estimator) onEngines(job *config.Job, effort choose.Effort, log *notes.Log, work func(plan.Study) error) error {
	return e.roster.Do(choose.WorkOf(job, e.study.Data, effort), log, func(engines engine.Engines) error {
		study := e.study
		study.Job, study.Engines = job, engines
		return work(study)
	})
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

// fitted returns the study with its method, which it fits unless that is done.
func fitted(ctx context.Context, study plan.Study, log *notes.Log) (_ plan.Study, err error) {
	if study.Method == nil {
		study.Method, err = choose.Method(ctx, study.Engines[0], study.Job, study.Data, log)
	}
	return study, err
}

// Close waits for the calls under way, and frees the devices. Later calls fail.
func (e *Estimator) Close() {
	e.calls.Lock()
	defer e.calls.Unlock()
	if !e.closed {
		e.closed = true
		e.predictors.Close()
		e.roster.Close()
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
		job := *e.study.Job
		job.Target, job.Output.Files = keys, files
		if err := cmp.Or(job.Validate(), job.ValidateFor(e.study.Data.Timed())); err != nil {
			return nil, err
		}
		prediction := &Prediction{}
		if _, err := e.run(ctx, mapping{job: &job, points: points, prediction: prediction}, log); err != nil {
			return nil, err
		}
		return prediction, nil
	})
}

// mapping is what one run is asked for.
type mapping struct {
	job        *config.Job
	points     *Points
	resume     bool
	earlier    *plan.Earlier
	prediction *Prediction // to fill, or nil
}

// run takes the steps after reading the data: fit, plan, predict and write. It reads the targets first, so that their
// faults show at once.
func (e *Estimator) run(ctx context.Context, m mapping, log *notes.Log) (summary *Summary, err error) {
	targets, err := e.readTargets(ctx, m.job, m.points, log)
	if err != nil {
		return nil, err
	}
	effort := choose.Effort{
		Fits: e.study.Method == nil, Targets: targets.Places() * targets.Sheets(), Tests: slices.ContainsFunc(m.job.Output.Files, output.IsReport),
	}
	err = e.onEngines(m.job, effort, log, func(study plan.Study) error {
		study, err := fitted(ctx, study, log)
		if err != nil {
			return err
		}
		planned, err := plan.New(ctx, study, targets, m.earlier, log)
		if err != nil {
			return err
		}
		summary, err = e.execute(ctx, &run.Run{Plan: planned, Resume: m.resume, Log: log}, m.prediction)
		return err
	})
	return summary, err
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
	predictors, release := e.predictors.Open(r.Problem, r.Engines, e.log)
	defer release()
	r.Predictors = predictors
	if prediction != nil {
		*prediction = Prediction{}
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
	return whileOpen(e, func(log *notes.Log) (*Fitted, error) { return e.describeFit(ctx, nil, log) })
}

func (e *Estimator) describeFit(ctx context.Context, csvFiles []string, log *notes.Log) (result *Fitted, err error) {
	job, data := e.study.Job, e.study.Data
	err = e.onEngines(job, choose.Effort{Fits: e.study.Method == nil}, log, func(study plan.Study) error {
		study, err := fitted(ctx, study, log)
		if err != nil {
			return err
		}
		models, err := study.Method.Models(ctx, study.Engines[0], true)
		if err != nil {
			return err
		}
		if models == nil {
			return job.Errorf("method", `%s has no variogram to fit; use "kriging"`, job.Method)
		}
		log.Lap("fit")
		variograms := models.Variograms()
		result = &Fitted{Course: newCourse(study, log), Variograms: variogramsOf(models), Tables: fitting.Tables(variograms, data.DistanceUnit())}
		return output.SaveTable(csvFiles, study.Inputs(), fitting.BinTable(variograms, data.Timed()))
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// CrossValidate predicts each observation from the others, as the job's targets would be predicted.
func (e *Estimator) CrossValidate(ctx context.Context, leave Leave) (*Validation, error) {
	if err := leave.internal().Check(); err != nil {
		return nil, err
	}
	return whileOpen(e, func(log *notes.Log) (*Validation, error) { return e.crossValidate(ctx, leave, nil, log) })
}

func (e *Estimator) crossValidate(ctx context.Context, leave Leave, csvFiles []string, log *notes.Log) (result *Validation, err error) {
	job := e.study.Job
	// The targets only guide the choices, so what is wrong with them is left for a run to say.
	targets, _ := e.readTargets(ctx, job, e.points, notes.New(notes.Listener{}))
	if len(job.Target.Block) > 0 {
		log.Notice("observations are points, so cross-validation leaves target.block aside")
	}
	err = e.onEngines(job, choose.Effort{Fits: e.study.Method == nil, Tests: true}, log, func(study plan.Study) error {
		study, err := fitted(ctx, study, log)
		if err != nil {
			return err
		}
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
		result = newValidation(newCourse(study, log), study.Data, layers, models)
		return nil
	})
	return result, err
}

func (e *Estimator) leaveOut(ctx context.Context, study plan.Study, targets *target.Targets, leave Leave, log *notes.Log) ([]crossval.Residuals, error) {
	defer log.Lap("predict")
	problem, err := study.Validation(targets, log)
	if err != nil {
		return nil, err
	}
	predictors, release := e.predictors.Open(problem, study.Engines, e.log)
	defer release()
	tests := crossval.Study{Data: study.Data, Targets: targets, Problem: problem, Predictor: predictors[0]}
	layers, err := tests.All(ctx, leave.internal(), log)
	if err == nil {
		err = tests.AddUnassisted(ctx, leave.internal(), study.Engines, layers)
	}
	return layers, study.Job.Locate(err)
}
