package krigo

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/steps/crossval"
)

// Estimator holds a job's data, its fitted models and its devices. The first call that needs an index or a
// factorisation makes it, and later calls reuse it. An Estimator is safe for concurrent use.
type Estimator struct {
	steps *pipeline.Estimator
}

// New reads the job's data, and fits what it leaves open. The caller must close the Estimator, and
// not change the job's lists or the data in memory until then.
func New(ctx context.Context, job *config.Job, options Options) (*Estimator, error) {
	steps, err := pipeline.New(ctx, options.Data.describedIn(job), options.internal())
	if err != nil {
		return nil, err
	}
	return &Estimator{steps}, nil
}

// Close waits for the calls under way, and frees the devices. Later calls fail.
func (e *Estimator) Close() { e.steps.Close() }

// Predict returns the values at some points. Of the job's [config.Target] the mask, clip, block and CRS apply, and
// the times and levels where the points have none of their own.
func (e *Estimator) Predict(ctx context.Context, points *Points) (*Prediction, error) {
	if points == nil {
		return nil, fault.Inputf("Points: nil; give the targets, or call PredictTarget")
	}
	given := e.steps.Study.Job.Target
	keys := config.Target{Mask: given.Mask, Clip: given.Clip, Block: given.Block, CRS: given.CRS}
	if points.Times == nil && points.Dates == nil {
		keys.Times = given.Times
	}
	if points.Z == nil {
		keys.Levels = given.Levels
	}
	return predictionOf(e.steps.Predict(ctx, keys, pipeline.Memory{Points: points.asTargets}, nil))
}

// PredictTarget returns the values on a grid, or at the points of a file, and also writes them to each of files.
// The zero Target is a grid over the data.
func (e *Estimator) PredictTarget(ctx context.Context, keys config.Target, files ...string) (*Prediction, error) {
	return predictionOf(e.steps.Predict(ctx, keys, pipeline.Memory{}, files))
}

// Fitted returns the models, with their sample variograms.
func (e *Estimator) Fitted(ctx context.Context) (*Fitted, error) {
	return fittedOf(e.steps.Fitted(ctx))
}

// CrossValidate predicts each observation from the others, as the job's targets would be predicted.
func (e *Estimator) CrossValidate(ctx context.Context, leave Leave) (*Validation, error) {
	return validationOf(e.steps.CrossValidate(ctx, crossval.Leave(leave)))
}
