package stvmfm

import (
	"cmp"
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Result is a fitted model and how it was found.
type Result struct {
	Model     model.Model // complete and valid
	Method    Method      // the one used
	Bins      []Bin       // the sample variogram
	Ranking   []Candidate // the best first; that one holds Model
	Criterion string      // what the scores measure
	Stopped   Stop        // why the search for Model ended
	Notices   []string
	Warnings  []string
}

// Candidate is one of the models that a fit tried.
type Candidate struct {
	Name       string // its type and shapes
	Model      model.Model
	Parameters int     // how many were fitted
	Score      float64 // how far it is behind the best, with a penalty for each parameter
}

// Fit fills in what given leaves open: NaN numbers, empty shapes and type, and missing structures.
func Fit(ctx context.Context, session *host.Session, set *stdom.Set, given model.Model, options Options) (*Result, error) {
	if err := given.ValidateGiven(); err != nil {
		return nil, err
	}
	s, err := newSurvey(set, &options)
	if err != nil {
		return nil, err
	}
	f := &fitter{survey: s, given: given, options: options, result: &Result{Method: cmp.Or(options.Method, Auto)}}
	if f.engine, err = newEngine(ctx, session); err != nil {
		return nil, err
	}
	types := openTypes(&given, set.Timed)
	if len(types) == 0 {
		return nil, fault.Inputf("model.type: no type has all the given keys; name one, and remove the keys of the others")
	}
	sample, err := s.sample(f.engine, 1)
	if err != nil {
		return nil, err
	}
	f.result.Bins, f.surface = s.binsOf(sample), newSurface(sample)
	kind := types[0]
	if len(types) == 4 {
		kind = model.ProductSum
	}
	template := plainDesign(kind, false).template(&given, &options)
	best, err := f.fitSurface(newFamily(&template, s.units), 256, 3)
	if err != nil {
		return nil, err
	}
	f.result.Model, f.result.Stopped = best.at(best.point), best.stop
	f.result.Ranking = []Candidate{{describe(&template), f.result.Model, len(best.point), 0}}
	return f.result, f.result.Model.Validate()
}

// fitter holds the state of one call to Fit.
type fitter struct {
	*survey
	engine  engine
	given   model.Model
	options Options
	surface *surface
	result  *Result
}
