package choose

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	mostTested = 1000 // observations of each layer
	mostLayers = 3    // of those that share a model
)

// test holds out the same observations of a Set from one candidate after another.
type test struct {
	Study
	set     *stdom.Set
	excerpt []int32           // the observations that take part
	heldOut *crossval.HeldOut // planned with the first candidate, whose model says what is near in time
}

func (s Study) newTest(set *stdom.Set) *test { return &test{Study: s, set: set} }

// tested is a candidate and how it did.
type tested struct {
	*fitting.Layer
	*losses
}

// run tests a model with the job's own neighbourhood, or the one that krigo would choose.
func (t *test) run(ctx context.Context, layer *fitting.Layer) (*tested, error) {
	if t.excerpt == nil {
		// A blunder would outweigh all other errors, and widen every interval.
		t.excerpt = excerptOf(t.set, layer.Outliers)
	}
	job := *t.Job
	job.Output = config.Output{Bounds: job.Output.Bounds}
	if job.Method == "simulation" {
		job.Neighbours = config.Neighbours{} // they belong to its path
	}
	data, fit := layer.Excerpt(&job, t.Data, t.excerpt, mostLayers)
	l, err := t.lossesOf(ctx, kriging.New(&job, data, fit, method.Extent{Places: mostTested}), data)
	return &tested{layer, l}, err
}

// lossesOf runs on the Go engine, since a device would compile kernels for each candidate.
func (t *test) lossesOf(ctx context.Context, candidate method.Method, data *dataset.Dataset) (*losses, error) {
	silent, engines := notes.New(notes.Listener{}), engine.Engines{nil}
	problem, err := candidate.Prepare(ctx, method.Request{Validation: true, Trial: true, Quickest: true, Engines: engines, Ranks: 1}, silent)
	if err != nil {
		return nil, err
	}
	study := crossval.Study{Data: data, Targets: t.Targets, Problem: problem, Predictor: problem.Open(engines, silent)[0]}
	defer study.Predictor.Close()
	study.IsExcerpt = 2*data.Sets[0].Len() < t.set.Len()
	if t.heldOut == nil {
		if t.heldOut, err = study.HoldOut(mostTested); err != nil {
			return nil, err
		}
	}
	layers, err := study.Test(ctx, t.heldOut)
	if ostkim.Unsettled(err) {
		return &losses{beatsTheMean: true}, nil // it has no score, and the map will take another solver
	}
	return lossesOf(data.Sets[0], layers), t.Job.Locate(err)
}

// isCheap reports data so small that more candidates cost nothing to speak of.
func (t *test) isCheap() bool { return t.set.Len() <= 400 }
