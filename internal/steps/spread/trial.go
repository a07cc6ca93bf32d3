package spread

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Trial is a quick cross-validation of some observations, each without its station.
type Trial struct {
	Observations   []int32
	Mean, Variance []float64 // kriged; the variance includes the observation's own noise

	residuals *residuals // of a subset of the observations
	tested    []int32    // as that numbers them
}

// Try tests a model on a Set of one layer, without some outliers. It runs on the Go engine, and its cost is bounded:
// of large data it takes patches, since an error's size is local.
func Try(ctx context.Context, set *stdom.Set, m model.Model, outliers []int32) (*Trial, error) {
	const mostTested = 1200
	metric := metricOf(set, &m, newPlace)
	kept, err := patches(ctx, set, &metric)
	if err != nil {
		return nil, err
	}
	outliers = slices.Sorted(slices.Values(outliers))
	kept = slices.DeleteFunc(kept, func(o int32) bool {
		_, isOutlier := slices.BinarySearch(outliers, o)
		return isOutlier
	})
	subset := set.Subset(kept)
	r, err := measure(ctx, subset, m, metric, foldsOf(subset, newPlace))
	if err != nil {
		return nil, err
	}
	trial := &Trial{residuals: r}
	for _, source := range sampleOf(len(r.kriged), mostTested) {
		k := r.kriged[source]
		trial.tested = append(trial.tested, k.observation)
		trial.Mean, trial.Variance = append(trial.Mean, k.mean), append(trial.Variance, k.variance)
	}
	trial.Observations = indices.Pick(kept, trial.tested)
	return trial, nil
}

// Factors returns those of the variances under a local spread.
func (t *Trial) Factors(ctx context.Context) ([]float64, error) {
	folds := foldsOf(t.residuals.set, newPlace)
	return t.residuals.leaveOut(ctx, nil, t.tested, t.Variance, func(tested, other int32) bool { return folds[tested] == folds[other] })
}

// patches lists the observations around some random ones, ascending; or all, if they are few.
func patches(ctx context.Context, set *stdom.Set, metric *metric) ([]int32, error) {
	const count, size = 40, 200
	if set.Len() <= count*size {
		return indices.Below(set.Len()), nil
	}
	var groups astpsm.Groups
	index := astpsm.New(set, metric.nearest(size))
	if err := index.Search(ctx, set.AsTargets(sampleOf(set.Len(), count)), &groups); err != nil {
		return nil, err
	}
	observations, _ := groups.Lists()
	return slices.Compact(slices.Sorted(slices.Values(observations))), nil
}
