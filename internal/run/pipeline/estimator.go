// Package pipeline takes a job through its steps: read, fit, plan, predict and write. The Go API, the commands and
// the pipe protocol all call it, and each gives the results its own form.
//
// read.go and fit.go hold the steps before the solver, and predict.go and validate.go the two ways to go on from them.
package pipeline

import (
	"context"
	"errors"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/cluster"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/choose"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/plan"
)

// Options go with a job. The zero value reads the job's files, works alone and says nothing.
type Options struct {
	Listener notes.Listener
	Memory   Memory
	Ranks    *cluster.Cluster // other processes that share the tiles of Run or Predict
	Resume   bool             // go on from the tiles that an unfinished run has kept
}

// Estimator holds a job's data, its fitted method, its devices and its open predictors. It is safe for concurrent use.
type Estimator struct {
	Study plan.Study // without engines, which each call takes from the roster

	roster *engine.Roster
	log    *notes.Log // of New; each later call continues it
	memory Memory

	calls      sync.RWMutex // read-locked by each call, so that Close waits for them
	closed     bool
	predictors method.Pool
}

// New reads the job's data, and fits what it leaves open. The caller must close the Estimator.
func New(ctx context.Context, job *config.Job, options Options) (*Estimator, error) {
	e, err := open(ctx, job, options, nil)
	if err != nil {
		return nil, err
	}
	err = e.withMethod(ctx, job, nil, choose.Effort{}, e.log, func(study plan.Study) error {
		e.Study.Method = study.Method
		return nil
	})
	if err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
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
