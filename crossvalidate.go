package krigo

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// Leave says what cross-validation leaves out. The zero value leaves out each observation in turn.
type Leave struct {
	// Stations leaves out all of a station's observations together.
	Stations bool
	// Folds, from 2 up, deals the observations or stations into so many groups, at random but always alike,
	// and leaves out each group in turn.
	Folds int
}

// Validation is the outcome of CrossValidate.
type Validation struct {
	Course
	Layers     []Residuals
	Variograms []Variogram // for kriging; fitted once, to all the data
}

// Residuals are one layer's observations, in the order of the data, beside their predictions from the others.
type Residuals struct {
	Name string
	Scores
	Rows      []int // of the data in memory; the first, where duplicates were merged
	Observed  []float64
	Predicted []float64 // NaN for none
	Variance  []float64 // for kriging
}

// CrossValidate predicts each observation from the others, by the job's method. It writes the residuals to each of
// csvFiles, and ignores the job's outputs.
func CrossValidate(ctx context.Context, job *config.Job, options Options, leave Leave, csvFiles ...string) (*Validation, error) {
	if leave.Folds < 0 || leave.Folds == 1 {
		return nil, fault.Inputf("folds: %d leaves nothing to predict from; give 2 or more", leave.Folds)
	}
	if err := output.CheckTable(csvFiles, job.Inputs()); err != nil {
		return nil, err
	}
	s := &study{job: job, options: options}
	defer s.end()
	if err := s.begin(ctx, nil); err != nil {
		return nil, err
	}
	if err := s.checkMemory(1); err != nil {
		return nil, err
	}
	if err := s.fit(ctx, false); err != nil {
		return nil, err
	}
	s.chooseRules(s.likelyTargets(ctx))
	if s.problem.Variance = s.problem.Kriging; len(job.Target.Block) > 0 {
		s.noticef("observations are points, so cross-validation leaves target.block aside")
	}
	workers := openWorkers(s.problem, s.engines[:1])
	defer closeWorkers(workers)
	layers, tally, err := s.validate(ctx, workers[0], leave, math.MaxInt)
	if err != nil {
		return nil, err
	}
	s.account(tally)
	for _, layer := range layers {
		if layer.N == 0 {
			cure := "give more data, or a larger neighbourhood"
			if tally.Counts[countSingular] > 0 {
				cure = cures[countSingular]
			} else if weighs(job) && s.data.Clock != nil {
				cure = `IDW uses only those of the same time, so use kriging, or set data.time = "none"`
			}
			return nil, fault.Inputf("%s: no observation could be predicted from the others; %s", layer.Name, cure)
		}
	}
	s.lap("predict")
	if err := output.SaveTable(csvFiles, job.Inputs(), s.residualTable(layers)); err != nil {
		return nil, err
	}
	s.lap("write")
	return &Validation{s.course(), layers, s.variograms()}, nil
}

// likelyTargets lets cross-validation choose the neighbourhood that a run would. It needs no targets itself, so what
// is wrong with them is left for the run to say.
func (s *study) likelyTargets(ctx context.Context) int {
	if s.problem.Kriging && s.data.Clock == nil && s.observations() <= mostChosenGlobal {
		problem := *s.problem
		silent := &study{job: s.job, options: Options{Points: s.options.Points}, data: s.data, problem: &problem, seconds: map[string]float64{}}
		if t, err := silent.readTargets(ctx); err == nil {
			return t.places()
		}
	}
	return defaultSide * defaultSide
}

// validate tests at most so many observations of each layer, by the worker's problem.
func (s *study) validate(ctx context.Context, w *worker, leave Leave, most int) (layers []Residuals, tally tile.Tally, err error) {
	layers = make([]Residuals, w.problem.Layers)
	for i, part := range w.problem.Parts {
		f := newFolds(s.unitsOf(part.Set, leave), leave.Folds)
		if f.sample(most); f.count < leave.Folds {
			s.noticef("there are only %d to leave out, and so as many folds", f.count)
		}
		out, err := w.parts[i].validate(ctx, f)
		if err != nil {
			return nil, tally, err
		}
		tally.Add(out.tally)
		order := slices.SortedFunc(slices.Values(f.tested), func(a, b int32) int { return int(part.Set.Row[a] - part.Set.Row[b]) })
		for j, layer := range part.Set.Layers {
			r := Residuals{Name: s.data.Layers[layer].Name, Observed: indices.Pick(part.Observed[j], order), Predicted: indices.Pick(out.prediction[j], order)}
			tally.Count(countClamped, clamp(r.Predicted, w.problem.Bounds))
			for _, o := range order {
				r.Rows = append(r.Rows, int(part.Set.Row[o]))
			}
			var standardised []float64
			if out.variance != nil {
				r.Variance, standardised = indices.Pick(out.variance[j], order), indices.Pick(out.score[j], order)
			}
			r.Scores = score(r.Observed, r.Predicted, standardised)
			layers[layer] = r
		}
	}
	return layers, tally, nil
}

// unitsOf numbers what is left out together, in the order of the Set. A station is an id if the data has them.
func (s *study) unitsOf(set *stdom.Set, leave Leave) []int32 {
	switch {
	case !leave.Stations:
		return indices.Below(set.Len())
	case s.data.Station == nil:
		return set.Station
	}
	units, known := indices.Pick(s.data.Station, set.Row), map[int32]int32{}
	for o, id := range units {
		if _, seen := known[id]; !seen {
			known[id] = int32(len(known))
		}
		units[o] = known[id]
	}
	return units
}
