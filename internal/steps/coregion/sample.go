package coregion

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/modules/stvmfm"
)

// Sample returns the sample cross variogram of two variables, from the places that have both, or nil if too few do.
// It is a quarter of the variogram of their sum less that of their difference, and may be negative.
func (m *Model) Sample(ctx context.Context, i, j int) ([]stvmfm.Bin, error) {
	const fewestPlaces = 10
	first, second := m.Variables[i].Set, m.Variables[j].Set
	if i == j {
		return stvmfm.Sample(ctx, nil, first, m.Options)
	}
	ofFirst, ofSecond := stat.StdDev(first.Values[0], nil), stat.StdDev(second.Values[0], nil)
	ratio := ofFirst / ofSecond // so that neither drowns in the sum
	var shared []int32
	var sums, differences []float64
	for o, station := range first.Station {
		_, _, z := first.Sites.At(int(station))
		if other := second.FindAt(first.X[station], first.Y[station], z, 0); other >= 0 {
			a, b := first.Values[0][o], ratio*second.Values[0][other]
			shared, sums, differences = append(shared, int32(o)), append(sums, a+b), append(differences, a-b)
		}
	}
	if len(shared) < fewestPlaces || !(ofFirst > 0 && ofSecond > 0) {
		return nil, nil
	}
	both := first.Subset(shared)
	both.Values, both.Noise = [][]float64{sums}, nil
	bins, err := stvmfm.Sample(ctx, nil, both, m.Options)
	if err != nil {
		return nil, err
	}
	both.Values = [][]float64{differences}
	ofDifferences, err := stvmfm.Sample(ctx, nil, both, m.Options)
	for b := range ofDifferences {
		bins[b].Gamma = (bins[b].Gamma - ofDifferences[b].Gamma) / (4 * ratio)
	}
	return bins, err
}
