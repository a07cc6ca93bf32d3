package stvmfm

import (
	"cmp"
	"math"
	"slices"
)

const (
	// leastJump is the least factor by which outliers exceed what the other misfits lead one to expect.
	leastJump = 3.0

	// rarity is minus the logarithm of the chance that a Pareto tail shows such a jump at a given rank.
	rarity = 7.0

	// mostOutliers is their largest share. More are a feature of the data.
	mostOutliers = 0.05

	// widestWindow is the most sizes from which the index of the tail is estimated.
	widestWindow = 400
)

// detachedCounts lists, ascending, each k for which the k largest sizes stand apart from the tail of the rest.
// The sizes descend, are above 0, and come from n values.
//
// The tail is taken to be Pareto's, with Hill's estimate of its index, so a skewed variable raises its own bar. In such
// a tail, k times the logarithm of the ratio of the k-th size to the next is exponential with that index as its mean.
func detachedCounts(sizes []float64, n int) (counts []int) {
	const fewestBelow = 10
	// sums[k] adds up those scaled spacings of the first k.
	sums := make([]float64, len(sizes))
	for k := 1; k < len(sizes); k++ {
		sums[k] = sums[k-1] + float64(k)*math.Log(sizes[k-1]/sizes[k])
	}
	window := min(max(n/10, fewestBelow), widestWindow)
	indexBelow := func(k int) float64 {
		end := min(k+window, len(sizes)-1)
		return (sums[end] - sums[k]) / float64(end-k)
	}
	most := min(int(mostOutliers*float64(n))+1, len(sizes)-1-fewestBelow)
	reference := min(most, 200)
	for k := 1; k <= most; k++ {
		gap := sizes[k-1] / sizes[k]
		detached := gap >= leastJump && float64(k)*math.Log(gap) > rarity*indexBelow(k)
		if !detached && k < reference {
			// Outliers of every size leave no gap, but still lie far above the line of the tail.
			index := indexBelow(reference)
			expected := sizes[reference] * math.Pow(float64(reference)/float64(k), index)
			detached = sizes[k-1] > expected*max(leastJump, math.Exp(rarity*index/math.Sqrt(float64(k))))
		}
		if detached {
			counts = append(counts, k)
		}
	}
	return counts
}

const noAlly = -1

// misfit is how far a value lies from its neighbours'.
type misfit struct {
	size float64 // from their median
	ally int32   // the neighbour whose value is most like its own, if within half of that; else noAlly
}

// standingOut returns the positions of the misfits that are outliers, the largest first.
func standingOut(misfits []misfit) []int32 {
	var some []float64
	for _, i := range someOf(len(misfits), 4000) {
		some = append(some, misfits[i].size)
	}
	slices.Sort(some)
	// Only the tail needs sorting. Sizes at the level of rounding say nothing about it.
	floor := 1e-9 * some[len(some)*99/100]
	if share := 1.3*mostOutliers + 1.3*widestWindow/float64(len(misfits)); share < 0.25 {
		floor = max(floor, some[int((1-share)*float64(len(some)))]*(1-1e-9))
	}
	var order []int32
	for i, m := range misfits {
		if m.size > floor {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(misfits[b].size, misfits[a].size), cmp.Compare(a, b)) })
	sizes := make([]float64, len(order))
	for rank, i := range order {
		sizes[rank] = misfits[i].size
	}
	for _, count := range slices.Backward(detachedCounts(sizes, len(misfits))) {
		// Along the edge of a plateau, values differ from most of their neighbours but have allies that are in no doubt.
		suspect := membership(order[:count])
		lone := slices.DeleteFunc(slices.Clone(order[:count]), func(i int32) bool {
			return misfits[i].ally != noAlly && !suspect[misfits[i].ally]
		})
		if 4*len(lone) >= 3*count {
			return lone
		}
	}
	return nil
}
