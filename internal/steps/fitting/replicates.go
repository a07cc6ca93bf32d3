package fitting

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/modules/stdom"
)

// poolReplicates measures how the replicates of a group scatter on the model's scale. Their mean is then taken on that
// scale too, where it has the noise over their number. With known errors they keep their weighted mean.
func (f *Fit) poolReplicates(group *Group, set *stdom.Set) {
	for i := 0; set.Count != nil && i < len(set.Layers); i++ {
		group.Values[i] = slices.Clone(group.Values[i])
		replicates := f.data.Replicates(set, set.Layers[i])
		for _, o := range slices.Sorted(maps.Keys(replicates)) {
			scores := group.Transforms[i].Scores(replicates[o])
			mean, variance := stat.MeanVariance(scores, nil)
			count := float64(len(scores))
			if group.Noise != nil {
				variance -= count * group.Noise[o]
			} else if group.Nonlinear {
				group.Values[i][o] = mean
			}
			group.replicates.Squares += (count - 1) * variance
			group.replicates.Degrees += count - 1
		}
	}
	group.replicates.Squares = max(group.replicates.Squares, 0)
}
