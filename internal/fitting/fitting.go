// Package fitting is the second step of a run: it completes the model of each layer, and prints it.
package fitting

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Fit holds the complete model of every layer. It is never changed once built.
type Fit struct {
	Layers []*Layer  // layers that share a model share an entry
	Parts  [][]Group // for each of the Dataset's Sets

	job  *config.Job
	data *dataset.Dataset
}

// Layer is a model and how it was found.
type Layer struct {
	*stvmfm.Result              // its Bins are nil if the job gave a complete model; see Fit.WithBins
	Keys           config.Model // complete

	set *stdom.Set // that it was fitted to
}

// Group is the layers of one Set that are kriged under one model. It is plain data, which travels to other ranks.
type Group struct {
	Layers []int       // of the Dataset
	Values [][]float64 // on the model's scale
	Model  model.Model
	Mean   *float64 // if it is known
	// Nonlinear says that the Values are transformed, so that the way back needs the solver's correction.
	Nonlinear bool
}

// Of returns the group's own view of its Set.
func (g *Group) Of(set *stdom.Set) *stdom.Set {
	own := *set
	own.Layers, own.Values = g.Layers, g.Values
	return &own
}

// New fits what the job leaves open. A nil session is the Go engine.
func New(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, log *notes.Log) (*Fit, error) {
	for _, name := range slices.Sorted(maps.Keys(job.Models)) {
		if !slices.Contains(data.LayerNames(), name) {
			return nil, job.Errorf("models."+name, "the data has no such layer; use %s", spelling.List(data.LayerNames()))
		}
	}
	f := &Fit{Layers: make([]*Layer, len(data.Layers)), Parts: make([][]Group, len(data.Sets)), job: job, data: data}
	_, complete := givenModel(job, data)
	if len(job.Models) == 0 && (complete || job.Fit.Shared || len(data.Layers) == 1) {
		return f, f.fitTogether(ctx, session, log)
	}
	return f, f.fitApart(ctx, session, log)
}

func givenModel(job *config.Job, data *dataset.Dataset) (given model.Model, complete bool) {
	given = job.GivenModel(data.Timed())
	return given, given.Validate() == nil
}

// fitTogether gives all layers the model of the part that has most values.
func (f *Fit) fitTogether(ctx context.Context, session *host.Session, log *notes.Log) error {
	var fullest *stdom.Set
	for part, set := range f.data.Sets {
		group, err := f.newGroup(f.job, set)
		if err != nil {
			return err
		}
		f.Parts[part] = []Group{group}
		if fullest == nil || set.Len()*len(set.Layers) > fullest.Len()*len(fullest.Layers) {
			fullest = group.Of(set)
		}
	}
	layer, err := f.fitSet(ctx, session, f.job, fullest, "", log)
	if err != nil {
		return err
	}
	if _, complete := givenModel(f.job, f.data); len(f.Parts) > 1 && !complete {
		var names []string
		for _, i := range fullest.Layers {
			names = append(names, f.data.Layers[i].Name)
		}
		log.Noticef("the layers lack different values, so their shared variogram is that of %s", spelling.List(names))
	}
	for i := range f.Layers {
		f.Layers[i] = layer
	}
	for part := range f.Parts {
		f.Parts[part][0].Model = layer.Model
	}
	return nil
}

func (f *Fit) fitApart(ctx context.Context, session *host.Session, log *notes.Log) error {
	for part, set := range f.data.Sets {
		for i, layer := range set.Layers {
			name := f.data.Layers[layer].Name
			job := JobOf(f.job, name)
			group, err := f.newGroup(job, set.Layer(i))
			if err != nil {
				return err
			}
			f.Layers[layer], err = f.fitSet(ctx, session, job, group.Of(set), name+": ", log)
			if err != nil {
				return err
			}
			group.Model = f.Layers[layer].Model
			f.Parts[part] = append(f.Parts[part], group)
		}
	}
	return nil
}

// JobOf returns the job with a layer's own table under [models], if it has one, in the place of [model].
func JobOf(job *config.Job, layer string) *config.Job {
	own := *job
	if keys, given := job.Models[layer]; given {
		own.Model = keys
		own.Model.TimeUnit = job.Model.TimeUnit
	}
	return &own
}

// newGroup transforms the layers of a Set. The group has no Model yet.
func (f *Fit) newGroup(job *config.Job, set *stdom.Set) (Group, error) {
	group := Group{Layers: set.Layers, Values: set.Values, Mean: job.Model.Mean, Nonlinear: job.Model.Transform == "log"}
	if !group.Nonlinear {
		return group, nil
	}
	group.Values = nil
	for i, layer := range set.Layers {
		column := f.data.Layers[layer]
		if row := slices.IndexFunc(column.Values, func(v float64) bool { return v <= 0 }); row >= 0 {
			return group, job.Errorf("model.transform", "%s has %s = %g, which has no logarithm; remove the transform, or give values above 0",
				f.data.Describe(row), column.Name, column.Values[row])
		}
		logarithms := make([]float64, set.Len())
		for o, v := range set.Values[i] {
			logarithms[o] = math.Log(v)
		}
		group.Values = append(group.Values, logarithms)
	}
	return group, nil
}

func optionsOf(keys config.Fit) stvmfm.Options {
	return stvmfm.Options{Method: stvmfm.Method(keys.Method), Cutoff: keys.Cutoff, Bins: keys.Bins, Lags: keys.Lags, Anisotropy: keys.Anisotropy}
}

// fitSet puts prefix before each message.
func (f *Fit) fitSet(ctx context.Context, session *host.Session, job *config.Job, set *stdom.Set, prefix string, log *notes.Log) (*Layer, error) {
	given, complete := givenModel(job, f.data)
	result := &stvmfm.Result{Model: given}
	if !complete {
		fitted, err := stvmfm.Fit(ctx, session, set, given, optionsOf(job.Fit))
		if err != nil {
			return nil, job.Locate(err)
		}
		result = fitted
	}
	for _, notice := range result.Notices {
		log.Notice(prefix + notice)
	}
	for _, warning := range result.Warnings {
		log.Warn(prefix + warning)
	}
	if set.Noise == nil && TooSmooth(&result.Model) {
		log.Warn(prefix + "a gaussian or very smooth model with no nugget makes kriging unstable, and cells that it drives far outside " +
			"the data's range get no value; add a nugget of about 1% of the psill, or use the matern shape")
	}
	layer := &Layer{Result: result, Keys: job.Model.With(result.Model), set: set}
	if f.data.Timed() {
		layer.Keys.TimeUnit = f.data.Clock.Unit()
	}
	return layer, nil
}

// WithBins returns the fit with a sample variogram for every layer. A complete model needed none so far.
func (f *Fit) WithBins(ctx context.Context, session *host.Session) (*Fit, error) {
	sampled := *f
	sampled.Layers = slices.Clone(f.Layers)
	for i, layer := range f.Layers {
		switch {
		case layer.Bins != nil:
		case i > 0 && layer == f.Layers[0]:
			sampled.Layers[i] = sampled.Layers[0]
		default:
			bins, err := stvmfm.Sample(ctx, session, layer.set, optionsOf(f.job.Fit))
			if err != nil {
				return nil, f.job.Locate(err)
			}
			result, own := *layer.Result, *layer
			result.Bins = bins
			own.Result = &result
			sampled.Layers[i] = &own
		}
	}
	return &sampled, nil
}

// TooSmooth reports a model that forces a smooth surface through every observation, which then swings between them.
func TooSmooth(m *model.Model) bool {
	smooth := func(sum model.Nested) bool {
		return sum.Sill() > 0 && sum.Nugget() <= 1e-9*sum.Sill() && !slices.ContainsFunc(sum, func(s model.Structure) bool {
			return s.PSill > 0 && s.Shape != model.Gaussian && (s.Shape != model.Matern || s.Smoothness < 4)
		})
	}
	switch m.Type {
	case model.Metric, model.SumMetric:
		return smooth(m.Joint)
	case model.Spatial:
		return smooth(m.Space)
	default:
		return smooth(m.Space) || smooth(m.Time)
	}
}
