package spread

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Trial is a quick cross-validation of some observations, each without its station.
type Trial struct {
	Observations   []int32
	Mean, Variance []float64 // kriged; the variance includes the observation's own noise
	Factors        []float64 // of the variance, under a local spread
}

// Try tests a model on a Set of one layer, without some outliers. It runs on the Go engine, and its cost is bounded:
// of large data it takes patches, since an error's size is local.
func Try(ctx context.Context, set *stdom.Set, m model.Model, outliers []int32) (*Trial, error) {
	const mostTested = 1200
	metric := metricOf(set, &m)
	kept, err := patches(ctx, set, &metric)
	if err != nil {
		return nil, err
	}
	outliers = slices.Sorted(slices.Values(outliers))
	kept = slices.DeleteFunc(kept, func(o int32) bool {
		_, isOutlier := slices.BinarySearch(outliers, o)
		return isOutlier
	})
	e, err := measure(ctx, set.Subset(kept), m, metric)
	if err != nil {
		return nil, err
	}
	trial := &Trial{}
	var tested []int32
	for _, source := range sampleOf(len(e.kriged), mostTested) {
		k := e.kriged[source]
		tested = append(tested, k.observation)
		trial.Mean, trial.Variance = append(trial.Mean, k.mean), append(trial.Variance, k.variance)
	}
	trial.Observations = indices.Pick(kept, tested)
	folds := foldsOf(e.set)
	trial.Factors, err = e.LeaveOut(ctx, nil, tested, trial.Variance, func(tested, other int32) bool { return folds[tested] == folds[other] })
	return trial, err
}

// patches lists the observations around some random ones, ascending; or all, if they are few.
func patches(ctx context.Context, set *stdom.Set, metric *Metric) ([]int32, error) {
	const count, size = 40, 200
	if set.Len() <= count*size {
		return indices.Below(set.Len()), nil
	}
	stretched := metric.stretched(set)
	var groups astpsm.Groups
	index := astpsm.New(stretched, astpsm.Rule{Nearest: size, TimeScale: metric.TimeScale})
	if err := index.Search(ctx, stretched.AsTargets(sampleOf(set.Len(), count)), &groups); err != nil {
		return nil, err
	}
	observations, _ := groups.Lists()
	return slices.Compact(slices.Sorted(slices.Values(observations))), nil
}
