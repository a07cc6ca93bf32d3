package fitting

import (
	"context"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Layer is a model and how it was found.
type Layer struct {
	*stvmfm.Result              // its Bins are nil if the job gave a complete model; see Fit.WithBins
	Keys           config.Model // complete
	Chosen         []string     // the keys that were chosen beside the variogram, with their values

	measuredSet *stdom.Set // that it was fitted to, with the values as measured
	group       Group      // of that Set, but for the model
}

// Propose fits what a job leaves open of the variogram of some layers, on the job's scale and without its cycle.
// A quick fit tries one plain model. A nil session is the Go engine.
func Propose(ctx context.Context, session *host.Session, job *config.Job, data *dataset.Dataset, set *stdom.Set, quick bool) (*Layer, error) {
	f := &Fit{job: job, data: data}
	if job.Model.Offset != 0 && job.Model.Transform == "" {
		return nil, job.Errorf(tableOf(job, f.namesOf(set)[0])+".offset", "%w", ErrOffsetAlone)
	}
	group, err := f.transformed(job, set)
	if err != nil {
		return nil, err
	}
	given, complete := givenModel(job, data)
	layer := &Layer{Result: &stvmfm.Result{Model: given}, measuredSet: set, group: group}
	if !complete {
		options := optionsOf(job)
		options.Quick, options.Replicates = quick, group.replicates
		if layer.Result, err = fitVariogram(ctx, session, set, &group, given, options); err != nil {
			return nil, Locate(job, err)
		}
	}
	layer.Keys = job.Model.With(layer.Model)
	if data.Timed() {
		layer.Keys.TimeUnit = data.Clock.Unit()
	}
	return layer, nil
}

// Rival returns the layer under another candidate of its Ranking, which then leads that.
func (l *Layer) Rival(rank int) *Layer {
	rival, result := *l, *l.Result
	result.Model = l.Ranking[rank].Model
	result.Ranking = slices.Concat(l.Ranking[rank:rank+1], l.Ranking[:rank], l.Ranking[rank+1:])
	rival.Result, rival.Keys = &result, l.Keys.With(result.Model)
	return &rival
}

// Excerpt returns some observations of the first few layers as data of their own, with the fit of that data.
func (l *Layer) Excerpt(job *config.Job, data *dataset.Dataset, observations []int32, mostLayers int) (*dataset.Dataset, *Fit) {
	set, group, part := l.measuredSet.Subset(observations), l.completed(l.group), *data
	count := min(len(set.Layers), mostLayers)
	rows := *data.Data
	rows.Layers, group.Layers, group.Values = nil, nil, nil
	for i, layer := range set.Layers[:count] {
		rows.Layers = append(rows.Layers, data.Layers[layer])
		group.Layers = append(group.Layers, i)
		group.Values = append(group.Values, indices.Pick(l.group.Values[i], observations))
	}
	set.Layers, set.Values = group.Layers, set.Values[:count]
	group.Noise = indices.Pick(group.Noise, observations)
	part.Data, part.Sets = &rows, []*stdom.Set{set}
	return &part, &Fit{Layers: slices.Repeat([]*Layer{l}, count), Parts: [][]Group{{group}}, job: job, data: &part}
}

// completed gives a group the layer's model.
func (l *Layer) completed(group Group) Group {
	group.Model, group.Local = l.Model, l.Keys.Spread == LocalSpread
	group.VarianceScale, group.ExtraVariance = l.Keys.VarianceScale, l.Keys.ExtraVariance
	return group
}
