package stvmfm

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// Up to wholeLimit observations form one block. Larger data is represented by blocks of blockSize: dense ones, of the
// nearest observations to a random one, and ever wider and sparser ones. One more, of widestBlock, spans the whole
// extent under one mean, as kriging from all the data does.
const (
	wholeLimit  = 2500
	blockSize   = 72
	denseBlocks = 24
	wideBlocks  = 21
	widestBlock = 500
)

// likelihoodPatterns predict each observation of a block from the nearest ones before it in a random order. Their
// score is Vecchia's approximation to the restricted likelihood (Stein, Chi and Welty 2004).
// Where it is not known what is near, several metrics take turns in choosing the blocks and the neighbours.
func (s *survey) likelihoodPatterns(ctx context.Context, metrics []metric) ([]pattern, error) {
	blocks, err := s.blocks(ctx, metrics)
	if err != nil {
		return nil, err
	}
	var patterns []pattern
	for _, block := range blocks {
		own, err := s.blockPatterns(ctx, block, metrics)
		if err != nil {
			return nil, err
		}
		patterns = append(patterns, own...)
	}
	return patterns, nil
}

// revisited reports whether the stations have series.
func (s *survey) revisited() bool { return len(s.Times) > 1 && 2*s.Len() >= 3*len(s.X) }

func (s *survey) blockPatterns(ctx context.Context, block []int32, metrics []metric) ([]pattern, error) {
	neighbours := 20
	if s.Len() <= 500 {
		neighbours = 30
	}
	places := make([][]variogram.Lag, len(metrics))
	for i, m := range metrics {
		places[i] = s.placesUnder(m, block)
	}
	patterns := make([]pattern, len(block)-1)
	return patterns, parallel.Chunks(ctx, len(patterns), 36, func(from, to int) {
		for target := from + 1; target <= to; target++ {
			members := indices.Pick(block, nearestBefore(places, target, neighbours))
			if s.revisited() {
				members = s.withContemporaries(members, block[:target], block[target], neighbours)
			}
			patterns[target-1] = pattern{[][]int32{append(members, block[target])}, 1}
		}
	})
}

// nearestBefore returns up to count positions below target, taking the nearest of each list of places in turn.
func nearestBefore(placesByMetric [][]variogram.Lag, target, count int) []int32 {
	var lists [][]int32
	for _, places := range placesByMetric {
		nearest := newShortlist(count)
		for earlier := range target {
			nearest.offer(int32(earlier), squareApart(&places[target], &places[earlier]))
		}
		lists = append(lists, nearest.numbers)
	}
	merged := make([]int32, 0, count)
	for rank := range lists[0] {
		for _, list := range lists {
			if len(merged) < count && !slices.Contains(merged, list[rank]) {
				merged = append(merged, list[rank])
			}
		}
	}
	return merged
}

func (s *survey) blocks(ctx context.Context, metrics []metric) ([][]int32, error) {
	n := s.Len()
	if n <= wholeLimit {
		return [][]int32{shuffled(indices.Below(n))}, nil
	}
	blocks := make([][]int32, denseBlocks+wideBlocks+1)
	blocks[len(blocks)-1] = shuffled(someOf(n, widestBlock))
	return blocks, parallel.Chunks(ctx, len(blocks)-1, 1, func(b, _ int) {
		// Observations are in the order of x, so even steps spread the centres.
		centre, stride := (float64(b)+draw(b))/denseBlocks, 1.0
		if b >= denseBlocks {
			centre = draw(b)
			stride = math.Pow(float64(n)/widestBlock, float64(b-denseBlocks+1)/wideBlocks)
		}
		blocks[b] = shuffled(s.nearestTo(int32(centre*float64(n)), metrics[b%len(metrics)], blockSize, int(math.Ceil(stride-1e-6))))
	})
}
