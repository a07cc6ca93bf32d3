// Package crossval predicts observations from the others, and scores the predictions.
package crossval

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/modules/stdom"
)

// Leave says what is left out. The zero value leaves out each observation in turn.
type Leave struct {
	Stations bool // all of a station's observations together
	Folds    int  // from 2 up, so many random groups; 0 leaves out each unit alone
	Area     bool // a disc around each tested observation, as wide as the gaps that the targets lie in
}

// Check refuses a Leave that makes no sense.
func (l Leave) Check() error {
	if l.Folds < 0 || l.Folds == 1 {
		return fault.Inputf("folds: %d leaves nothing to predict from; give 2 or more", l.Folds)
	}
	if l.Area && (l.Stations || l.Folds > 0) {
		return fault.Inputf("leave: an area goes with neither stations nor folds; give one of them")
	}
	return nil
}

// Residuals are one layer's observations, in the order of the data, beside their predictions from the others.
type Residuals struct {
	Name string
	Scores
	Unassisted *Scores // for cokriging, those of kriging alone
	Rows       []int   // of the data; the first, where duplicates were merged
	Stations   []int32 // of the Set
	Observed   []float64
	Predicted  []float64 // NaN for none

	// These are nil for a method that has no variance.
	Variance     []float64
	Standardised []float64 // the error in standard deviations, on the model's scale
	EachCRPS     []float64
	Inside       []bool // whether the observation lies in its 95% interval

	Classes *Classes // nil unless the layer is categorical
}

// Study is a problem to validate, open on a device.
type Study struct {
	Data      *dataset.Dataset
	Targets   *target.Targets // the job's; nil if they cannot be read
	Problem   method.Problem
	Predictor method.Predictor
	IsExcerpt bool // the Data is a part of the job's, so only the targets among it count
}

// All tests every observation, or with Leave.Area as many as it can afford. It tells the user what happened, and
// fails if a layer got no prediction.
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
		if layer.Margin > 0 {
			log.Noticef("the RMSE of %s is %.3g, give or take %.2g, from %s", layer.Name, layer.RMSE, layer.Margin, spelling.Count(layer.N, "value"))
		}
		if !layer.BeatsTheMean() {
			log.Warn(noBetter(&layer))
		}
	}
	if leave.Area {
		return layers, nil
	}
	g, err := s.gapsOf(0)
	if err != nil {
		return nil, err
	}
	units := unitsOf(g.set, leave)
	if leave.Stations && int(slices.Max(units))+1 == len(units) {
		log.Notice("each station has one observation, so this leaves out single observations; data.station can name the column of lines or holes")
	}
	if doubt := g.doubt(units); doubt != "" {
		log.Warnf("this tests %s, so the map's errors are larger than these; --leave area tests the gaps", doubt)
	}
	return layers, nil
}

func noBetter(layer *Residuals) string {
	if layer.Classes == nil {
		return fitting.NoBetterThanTheMean(layer.Name)
	}
	return "the probabilities are no better than the classes' shares in the data, so the map says little; " +
		"check whether the data is dense enough to show a pattern"
}

// Sample tests about so many observations of each layer at most.
func (s Study) Sample(ctx context.Context, leave Leave, most int, log *notes.Log) (layers []Residuals, tally tile.Tally, err error) {
	layers = make([]Residuals, len(s.Data.Layers))
	for part, set := range s.Data.Sets {
		rounds, err := s.roundsOf(part, leave, most, log)
		if err != nil {
			return nil, tally, err
		}
		out, tested, err := s.validate(ctx, part, rounds)
		if err != nil {
			return nil, tally, err
		}
		tally.Add(out.Tally)
		for i, r := range s.residuals(set, out, tested) {
			layers[set.Layers[i]] = r
		}
	}
	return layers, tally, nil
}

// roundsOf divides a Set for its tests. Only areas, which overlap, take more than one round.
func (s Study) roundsOf(part int, leave Leave, most int, log *notes.Log) ([]*method.Folds, error) {
	if !leave.Area {
		folds := deal(unitsOf(s.Data.Sets[part], leave), leave.Folds)
		sample(folds, most)
		if folds.Count < leave.Folds {
			log.Noticef("there are only %d to leave out, and so as many folds", folds.Count)
		}
		return []*method.Folds{folds}, nil
	}
	g, err := s.gapsOf(part)
	if err != nil {
		return nil, err
	}
	if len(g.list) < 2 {
		return nil, fault.Inputf("leave: all the data is at one place, so no area can be left out; leave out observations")
	}
	rounds, remaining := g.areaFolds(most, g.affordableRounds())
	tested := 0
	for _, folds := range rounds {
		tested += len(folds.Tested)
	}
	log.Noticef("left out a disc around %d of the %d observations; the median distance to the remaining data is %.3g, and from the targets %.3g",
		tested, g.set.Len(), remaining, quantile(g.distances, 0.5))
	return rounds, nil
}

// validate gathers the rounds, and lists the observations that they tested.
func (s Study) validate(ctx context.Context, part int, rounds []*method.Folds) (all *method.LeftOut, tested []int32, err error) {
	for _, folds := range rounds {
		out, err := s.Predictor.Validate(ctx, part, folds)
		switch {
		case err != nil:
			return nil, nil, err
		case all == nil:
			all = out
		default:
			all.Take(out, folds.Tested)
		}
		tested = append(tested, folds.Tested...)
	}
	return all, tested, nil
}

// residualsOf picks some observations of the Set's layer i.
func residualsOf(set *stdom.Set, out *method.LeftOut, i int, observations []int32) Residuals {
	r := Residuals{Observed: indices.Pick(set.Values[i], observations), Predicted: indices.Pick(out.Prediction[i], observations)}
	r.Stations = indices.Pick(set.Station, observations)
	for _, o := range observations {
		r.Rows = append(r.Rows, int(set.Row[o]))
	}
	if out.Probability != nil {
		r.scoreClasses(out, observations)
		return r
	}
	if out.Variance != nil {
		r.Variance, r.Standardised = indices.Pick(out.Variance[i], observations), indices.Pick(out.Score[i], observations)
		r.Inside, r.EachCRPS = indices.Pick(out.Inside[i], observations), indices.Pick(out.CRPS[i], observations)
	}
	r.Scores = r.score(r.EachCRPS, stat.Mean(set.Values[i], nil), set.Len())
	r.Margin = r.margin(Regions(set, r.Stations))
	return r
}

// residuals returns those of a Set's layers, in the order of the data.
func (s Study) residuals(set *stdom.Set, out *method.LeftOut, tested []int32) (layers []Residuals) {
	slices.SortFunc(tested, func(a, b int32) int { return cmp.Compare(set.Row[a], set.Row[b]) })
	for i, layer := range set.Layers {
		r := residualsOf(set, out, i, tested)
		r.Name = s.Data.Layers[layer].Name
		if r.Classes != nil {
			r.Classes.Names = s.Data.Classes
		}
		layers = append(layers, r)
	}
	return layers
}
