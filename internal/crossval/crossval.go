// Package crossval predicts observations from the others, and scores the predictions.
package crossval

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/method"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/target"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// Leave says what is left out. The zero value leaves out each observation in turn.
type Leave struct {
	Stations bool // all of a station's observations together
	Folds    int  // from 2 up, so many random groups; 0 leaves out each unit alone
}

// Check refuses a Leave that makes no sense.
func (l Leave) Check() error {
	if l.Folds < 0 || l.Folds == 1 {
		return fault.Inputf("folds: %d leaves nothing to predict from; give 2 or more", l.Folds)
	}
	return nil
}

// Residuals are one layer's observations, in the order of the data, beside their predictions from the others.
type Residuals struct {
	Name string
	Scores
	Rows      []int // of the data; the first, where duplicates were merged
	Observed  []float64
	Predicted []float64 // NaN for none
	Variance  []float64 // nil for a method that has none
}

// Study is a problem to validate, open on a device.
type Study struct {
	Data      *dataset.Dataset
	Targets   *target.Targets // the job's; nil if they cannot be read
	Problem   method.Problem
	Predictor method.Predictor
}

// All tests every observation, tells the user what happened, and fails if a layer got no prediction.
func (s Study) All(ctx context.Context, leave Leave, log *notes.Log) ([]Residuals, error) {
	layers, tally, err := s.Sample(ctx, leave, math.MaxInt, log)
	if err != nil {
		return nil, err
	}
	s.Problem.Account(tally, log)
	for _, layer := range layers {
		if layer.N == 0 {
			return nil, fault.Inputf("%s: no observation could be predicted from the others; %s", layer.Name, s.Problem.Cure(tally, true))
		}
	}
	return layers, nil
}

// Sample tests at most so many observations of each layer.
func (s Study) Sample(ctx context.Context, leave Leave, most int, log *notes.Log) (layers []Residuals, tally tile.Tally, err error) {
	layers = make([]Residuals, len(s.Data.Layers))
	for part, set := range s.Data.Sets {
		folds := deal(unitsOf(set, leave), leave.Folds)
		sample(folds, most)
		if folds.Count < leave.Folds {
			log.Noticef("there are only %d to leave out, and so as many folds", folds.Count)
		}
		out, err := s.Predictor.Validate(ctx, part, folds)
		if err != nil {
			return nil, tally, err
		}
		tally.Add(out.Tally)
		byRow := slices.SortedFunc(slices.Values(folds.Tested), func(a, b int32) int { return cmp.Compare(set.Row[a], set.Row[b]) })
		for i, layer := range set.Layers {
			layers[layer] = residualsOf(set, out, i, byRow)
			layers[layer].Name = s.Data.Layers[layer].Name
		}
	}
	return layers, tally, nil
}

// residualsOf picks some observations of the Set's layer i.
func residualsOf(set *stdom.Set, out *method.LeftOut, i int, observations []int32) Residuals {
	r := Residuals{Observed: indices.Pick(set.Values[i], observations), Predicted: indices.Pick(out.Prediction[i], observations)}
	for _, o := range observations {
		r.Rows = append(r.Rows, int(set.Row[o]))
	}
	var standardised []float64
	if out.Variance != nil {
		r.Variance, standardised = indices.Pick(out.Variance[i], observations), indices.Pick(out.Score[i], observations)
	}
	r.Scores = score(r.Observed, r.Predicted, standardised)
	return r
}
