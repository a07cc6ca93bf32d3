package krigo

import (
	"bytes"
	"context"
	"encoding/gob"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/method"
)

// PredictAsAnotherRank is Predict from the problem as another rank receives it. The command's tests cover MPI itself.
func PredictAsAnotherRank(ctx context.Context, job *config.Job, options Options) (*Prediction, error) {
	e, err := New(ctx, job, options)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	e.steps.Study.Method = sender{e.steps.Study.Method}
	return predictionOf(e.steps.Predict(ctx, job.Target, options.internal().Memory, job.Output.Files))
}

type sender struct{ method.Method }

func (s sender) Prepare(ctx context.Context, request method.Request, log *notes.Log) (received method.Problem, err error) {
	problem, err := s.Method.Prepare(ctx, request, log)
	if err != nil {
		return nil, err
	}
	var wire bytes.Buffer
	if err := gob.NewEncoder(&wire).Encode(&problem); err != nil {
		return nil, err
	}
	err = gob.NewDecoder(&wire).Decode(&received)
	return received, err
}
