package stdom

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/parallel"
)

// key orders the rows.
type key struct {
	x, y, z, time float64
	row           int32
}

func (a key) samePlace(b key) bool { return a.x == b.x && a.y == b.y && a.z == b.z }

func compareKeys(a, b key) int {
	switch {
	case a.x < b.x:
		return -1
	case a.x > b.x:
		return 1
	}
	return cmp.Or(cmp.Compare(a.y, b.y), cmp.Compare(a.z, b.z), cmp.Compare(a.time, b.time), cmp.Compare(a.row, b.row))
}

// sortedKeys deals the n keys into buckets by x and sorts those in parallel, which beats one sort several times over.
func sortedKeys(ctx context.Context, n int, keyOf func(row int) key) ([]key, error) {
	low, high := math.Inf(1), math.Inf(-1)
	for row := range n {
		x := keyOf(row).x
		low, high = min(low, x), max(high, x)
	}
	buckets := min(n/16+1, 1<<14)
	scale := float64(buckets) / (high - low)
	bucketOf := func(k key) int {
		if position := (k.x - low) * scale; position < float64(buckets) {
			return int(position)
		}
		return buckets - 1
	}
	start := make([]int, buckets+1)
	for row := range n {
		start[bucketOf(keyOf(row))+1]++
	}
	for b := range buckets {
		start[b+1] += start[b]
	}
	keys, next := make([]key, n), slices.Clone(start)
	for row := range n {
		k := keyOf(row)
		b := bucketOf(k)
		keys[next[b]] = k
		next[b]++
	}
	return keys, parallel.Chunks(ctx, buckets, 64, func(from, to int) {
		for b := from; b < to; b++ {
			slices.SortFunc(keys[start[b]:start[b+1]], compareKeys)
		}
	})
}
