// Package fitting is the second step of a run: it completes the model of each layer, and prints it.
package fitting

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/steps/dataset"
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

	measuredSet *stdom.Set // that it was fitted to, with the values as measured
	group       Group      // of that Set, but for the model
	chosen      []string   // the keys of the scale that the fit chose, with their values
}

// New fits what the job leaves open. A nil session is the Go engine.
func New(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, log *notes.Log) (*Fit, error) {
	for _, name := range slices.Sorted(maps.Keys(job.Models)) {
		if !slices.Contains(data.LayerNames(), name) {
			return nil, job.Errorf("models."+name, "the data has no such layer; use %s", spelling.List(data.LayerNames()))
		}
	}
	warnOfUnusedModel(job, data.LayerNames(), log)
	f := &Fit{Layers: make([]*Layer, len(data.Layers)), Parts: make([][]Group, len(data.Sets)), job: job, data: data}
	_, complete := givenModel(job, data)
	fit := f.fitApart
	if len(job.Models) == 0 && (complete || job.Fit.Shared || len(data.Layers) == 1) {
		fit = f.fitTogether
	}
	if err := fit(ctx, session, log); err != nil {
		return nil, err
	}
	f.keepFloors()
	f.tellOfScales(log)
	return f, nil
}

func givenModel(job *config.Job, data *dataset.Dataset) (given model.Model, complete bool) {
	given = job.GivenModel(data.Timed())
	return given, given.Validate() == nil
}

// fitTogether gives all layers the model of the part that has most values.
func (f *Fit) fitTogether(ctx context.Context, session *host.Session, log *notes.Log) error {
	fullest := slices.MaxFunc(f.data.Sets, func(a, b *stdom.Set) int { return a.Len()*len(a.Layers) - b.Len()*len(b.Layers) })
	layer, err := f.fitSet(ctx, session, f.job, fullest, "", log)
	if err != nil {
		return err
	}
	if _, complete := givenModel(f.job, f.data); len(f.Parts) > 1 && !complete {
		log.Noticef("the layers lack different values, so their shared variogram is that of %s", spelling.List(f.namesOf(fullest)))
	}
	for i := range f.Layers {
		f.Layers[i] = layer
	}
	for part, set := range f.data.Sets {
		if f.Parts[part], err = f.groupsOf(f.job, set, layer); err != nil {
			return err
		}
	}
	return nil
}

func (f *Fit) fitApart(ctx context.Context, session *host.Session, log *notes.Log) error {
	for part, set := range f.data.Sets {
		for i, index := range set.Layers {
			name := f.data.Layers[index].Name
			job, alone := JobOf(f.job, name), set.Layer(i)
			layer, err := f.fitSet(ctx, session, job, alone, name+": ", log)
			if err != nil {
				return err
			}
			groups, err := f.groupsOf(job, alone, layer)
			if err != nil {
				return err
			}
			f.Layers[index], f.Parts[part] = layer, append(f.Parts[part], groups...)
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

// tableOf names the table of a job that holds a layer's keys.
func tableOf(job *config.Job, layer string) string {
	if _, given := job.Models[layer]; given {
		return "models." + layer
	}
	return "model"
}

func optionsOf(job *config.Job) stvmfm.Options {
	keys := &job.Fit
	return stvmfm.Options{
		Method: stvmfm.Method(keys.Method), Cutoff: keys.Cutoff, Bins: keys.Bins, Lags: keys.Lags, Anisotropy: keys.Anisotropy, Mean: job.Model.Mean,
	}
}

// fitSet chooses the transform, fits the variogram and chooses the spread, as far as the job leaves them open.
// It puts prefix before each message about the variogram.
func (f *Fit) fitSet(ctx context.Context, session *host.Session, job *config.Job, set *stdom.Set, prefix string, log *notes.Log) (*Layer, error) {
	layer, settled := &Layer{measuredSet: set}, *job
	if choosesTransform(job) {
		kind, err := f.chooseTransform(ctx, session, job, set)
		if err != nil {
			return nil, err
		}
		settled.Model.Transform = string(kind)
		if kind == transform.None {
			settled.Model.Offset = 0 // a job may not give one without a transform
		}
		layer.chosen = append(layer.chosen, fmt.Sprintf("model.transform = %q", kind))
	} else if job.Model.Offset != 0 && job.Model.Transform == "" {
		return nil, job.Errorf(tableOf(job, f.namesOf(set)[0])+".offset", "%w", ErrOffsetAlone)
	}
	group, err := f.transformed(&settled, set)
	if err != nil {
		return nil, err
	}
	given, complete := givenModel(job, f.data)
	layer.group, layer.Result = group, &stvmfm.Result{Model: given}
	if !complete {
		if layer.Result, err = fitVariogram(ctx, session, set, &group, given, optionsOf(job)); err != nil {
			return nil, Locate(job, err)
		}
	}
	f.tellOfVariogram(layer, prefix, log)
	layer.Keys = settled.Model.With(layer.Model)
	if f.data.Timed() {
		layer.Keys.TimeUnit = f.data.Clock.Unit()
	}
	if complete || job.Data.Categorical { // one rare class says nothing of the map
		return layer, nil
	}
	return layer, f.validate(ctx, job, layer, log)
}

// validate tries a fitted model, which settles an open spread and exposes a useless map.
func (f *Fit) validate(ctx context.Context, job *config.Job, layer *Layer, log *notes.Log) error {
	tried, err := try(ctx, layer.measuredSet, &layer.group, layer.Result, choosesSpread(job))
	if err != nil {
		return err
	}
	if !tried.beatsTheMean {
		log.Warn(NoBetterThanTheMean(f.namesOf(layer.measuredSet)...))
	}
	if choosesSpread(job) {
		layer.Keys.Spread = constantSpread
		if tried.localIsBetter {
			layer.Keys.Spread = localSpread
		}
		layer.chosen = append(layer.chosen, fmt.Sprintf("model.spread = %q", layer.Keys.Spread))
	}
	return nil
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
			result, err := layer.sample(ctx, session, optionsOf(JobOf(f.job, f.data.Layers[i].Name)))
			if err != nil {
				return nil, Locate(f.job, err)
			}
			own := *layer
			own.Result = result
			sampled.Layers[i] = &own
		}
	}
	return &sampled, nil
}

// sample returns the layer's Result with its sample variograms.
func (l *Layer) sample(ctx context.Context, session *host.Session, options stvmfm.Options) (_ *stvmfm.Result, err error) {
	set, result := l.group.Of(l.measuredSet), *l.Result
	if set.Z == nil {
		result.Bins, err = stvmfm.Sample(ctx, session, set, options)
		return &result, err
	}
	kept, err := stvmfm.Fit(ctx, session, set, l.Model, options) // it keeps a complete model, and looks down the holes too
	if err != nil {
		return nil, err
	}
	result.Bins, result.Down = kept.Bins, kept.Down
	return &result, nil
}
