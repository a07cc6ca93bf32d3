package fitting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// fitVariogram fits the group of a Set as measured. The fit screens outliers on the model's scale, where a transform
// may hide a blunder. So the spikes among the values as measured are left out first, and lead the Outliers.
func fitVariogram(ctx context.Context, session *host.Session, set *stdom.Set, group *Group, given model.Model, options stvmfm.Options) (*stvmfm.Result, error) {
	var spikes []int32
	for i := 0; group.Nonlinear && i < len(set.Values); i++ {
		for _, o := range spikesOf(set.Values[i]) {
			if !slices.Contains(spikes, o) {
				spikes = append(spikes, o)
			}
		}
	}
	if spikes == nil {
		return stvmfm.Fit(ctx, session, group.Of(set), given, options)
	}
	kept := slices.DeleteFunc(indices.Below(set.Len()), func(o int32) bool { return slices.Contains(spikes, o) })
	result, err := stvmfm.Fit(ctx, session, group.Of(set).Subset(kept), given, options)
	if err != nil {
		return nil, err
	}
	result.Outliers = append(spikes, indices.Pick(kept, result.Outliers)...)
	return result, nil
}

// spikesOf lists the few values that lie several times as far from the median as all the rest, the worst first.
func spikesOf(values []float64) []int32 {
	const fewest, mostSpikes, detached = 30, 100, 5
	if len(values) < fewest {
		return nil
	}
	sample := SortedSample(values)
	median := sample[len(sample)/2]
	size := func(o int32) float64 { return math.Abs(values[o] - median) }
	usual := sample[len(sample)*3/4] - median // only larger sizes need sorting
	order := slices.DeleteFunc(indices.Below(len(values)), func(o int32) bool { return size(o) <= usual })
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(size(b), size(a)) })
	// With too few values behind them, as in a dry year, the largest have no tail to be detached from.
	for count := min(max(3, len(values)/100), mostSpikes, len(order)/3); count > 0; count-- {
		if size(order[count-1]) > detached*size(order[count]) {
			return order[:count]
		}
	}
	return nil
}

// SortedSample steps by the golden ratio, which does not fall in with the rows or times of regular data.
func SortedSample(values []float64) []float64 {
	const most = 20_000
	sample := slices.Clone(values[:min(len(values), most)])
	for i := 0; len(values) > most && i < most; i++ {
		_, share := math.Modf(float64(i) * math.Phi)
		sample[i] = values[int(share*float64(len(values)))]
	}
	slices.Sort(sample)
	return sample
}
