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
	e.study.Method = sender{e.study.Method}
	prediction := &Prediction{}
	_, err = e.run(ctx, mapping{job: e.study.Job, points: options.Points, prediction: prediction}, e.log)
	return prediction, err
}

type sender struct{ method.Method }

func (s sender) Prepare(request method.Request, log *notes.Log) (received method.Problem, err error) {
	problem, err := s.Method.Prepare(request, log)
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
