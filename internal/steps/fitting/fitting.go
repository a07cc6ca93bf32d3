// Package fitting is the second step of a run: it completes the model of each layer, and prints it.
package fitting

import (
	"context"
	"maps"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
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

// Settle completes the model of a Set's layers, which share it. The job's [model] is theirs.
type Settle func(ctx context.Context, job *config.Job, set *stdom.Set) (*Layer, error)

// New has the model of each layer settled, or one for all.
func New(ctx context.Context, job *config.Job, data *dataset.Dataset, settle Settle, log *notes.Log) (*Fit, error) {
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
	if err := fit(ctx, settle, log); err != nil {
		return nil, err
	}
	f.keepEnds()
	f.tellOfScales(log)
	return f, nil
}

func givenModel(job *config.Job, data *dataset.Dataset) (given model.Model, complete bool) {
	given = job.GivenModel(data.Timed())
	return given, given.Validate() == nil
}

// fitTogether gives all layers the model of the part that has most values.
func (f *Fit) fitTogether(ctx context.Context, settle Settle, log *notes.Log) error {
	fullest := slices.MaxFunc(f.data.Sets, func(a, b *stdom.Set) int { return a.Len()*len(a.Layers) - b.Len()*len(b.Layers) })
	layer, err := settle(ctx, f.job, fullest)
	if err != nil {
		return err
	}
	f.tellOfVariogram(layer, "", log)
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

func (f *Fit) fitApart(ctx context.Context, settle Settle, log *notes.Log) error {
	for part, set := range f.data.Sets {
		for i, index := range set.Layers {
			name := f.data.Layers[index].Name
			job, alone := JobOf(f.job, name), set.Layer(i)
			layer, err := settle(ctx, job, alone)
			if err != nil {
				return err
			}
			f.tellOfVariogram(layer, name+": ", log)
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
