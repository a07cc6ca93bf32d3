package serve

import (
	"bufio"
	"context"
	"io"
	"os"
	"reflect"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/base/version"
	"github.com/krigo/krigo/internal/run/pipeline"
)

// server answers one request at a time.
type server struct {
	replies    *replies
	estimators map[int]*pipeline.Estimator
	opened     int // estimators so far
}

func newServer(out io.Writer) *server {
	return &server{replies: &replies{out: bufio.NewWriterSize(out, chunkBytes)}, estimators: map[int]*pipeline.Estimator{}}
}

func (s *server) close() {
	for _, estimator := range s.estimators {
		estimator.Close()
	}
}

// answer sends one result or error. It fails only if the client cannot be reached.
func (s *server) answer(ctx context.Context, r *request) error {
	result, err := s.call(ctx, r)
	if err != nil {
		failure := failureOf(err)
		failure.Cancelled = ctx.Err() != nil
		return s.replies.send(failure)
	}
	result.Type = "result"
	return s.replies.send(result)
}

func (s *server) call(ctx context.Context, r *request) (_ *reply, err error) {
	defer fault.Recover(&err)
	if r.Folder != "" {
		if err := os.Chdir(r.Folder); err != nil {
			return nil, fault.Inputf("%w; work in a folder that exists", err)
		}
	}
	tables, err := r.memory()
	if err != nil {
		return nil, err
	}
	options := pipeline.Options{Listener: s.replies.listener(), Memory: pipeline.Memory{Tables: tables}}
	job, err := r.job()
	if err != nil {
		return nil, err
	}
	switch r.Call {
	case "version":
		return &reply{Version: version.String(), Keys: dottedKeys()}, nil
	case "run":
		prediction, err := pipeline.Predict(ctx, job, options)
		if err != nil {
			return nil, err
		}
		return predictionReply(prediction, r.hasTable(job.Target.Points))
	case "write":
		written, err := pipeline.Run(ctx, job, options)
		if err != nil {
			return nil, err
		}
		return &reply{Summary: written.Summary}, nil
	case "fit":
		fitted, err := pipeline.Fit(ctx, job, options)
		if err != nil {
			return nil, err
		}
		return fittedReply(fitted)
	case "cv":
		return s.crossValidate(ctx, r, job, options)
	case "open":
		return s.open(ctx, job, options)
	case "predict", "fitted", "close":
		return s.callEstimator(ctx, r, job, options.Memory)
	}
	return nil, fault.Inputf("the call %s is unknown; use the package and the program of one release", spelling.Quote(r.Call))
}

func (s *server) crossValidate(ctx context.Context, r *request, job *config.Job, options pipeline.Options) (*reply, error) {
	leave, err := r.leave()
	if err != nil {
		return nil, err
	}
	validation, err := pipeline.CrossValidate(ctx, job, options, leave)
	if err != nil {
		return nil, err
	}
	return validationReply(validation, r.hasTable(job.Data.File))
}

func (s *server) open(ctx context.Context, job *config.Job, options pipeline.Options) (*reply, error) {
	estimator, err := pipeline.New(ctx, job, options)
	if err != nil {
		return nil, err
	}
	s.opened++
	s.estimators[s.opened] = estimator
	return &reply{Estimator: s.opened}, nil
}

func (s *server) callEstimator(ctx context.Context, r *request, job *config.Job, memory pipeline.Memory) (*reply, error) {
	estimator := s.estimators[r.Estimator]
	if estimator == nil {
		return nil, fault.Inputf("no estimator %d is open; open one first", r.Estimator)
	}
	switch r.Call {
	case "close":
		estimator.Close()
		delete(s.estimators, r.Estimator)
		return &reply{}, nil
	case "fitted":
		fitted, err := estimator.Fitted(ctx)
		if err != nil {
			return nil, err
		}
		return fittedReply(fitted)
	}
	if !reflect.DeepEqual(job, &config.Job{Target: job.Target, Output: config.Output{Files: job.Output.Files}}) {
		return nil, fault.Inputf("an estimator predicts with only target and output.files; give the other keys when it is opened")
	}
	prediction, err := estimator.Predict(ctx, job.Target, memory, job.Output.Files)
	if err != nil {
		return nil, err
	}
	return predictionReply(prediction, r.hasTable(job.Target.Points))
}
