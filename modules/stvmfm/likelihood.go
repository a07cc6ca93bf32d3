package stvmfm

import (
	"context"
	"math"

	"github.com/krigo/krigo/internal/parallel"
)

// Up to wholeLimit observations form one block. Larger data is represented by blocks of blockSize: most of them
// the nearest observations to a random one, the others ever wider and sparser, up to the whole extent.
const (
	wholeLimit  = 2500
	blockSize   = 72
	denseBlocks = 30
	wideBlocks  = 10
)

// likelihoodPatterns predict each observation of a block from the nearest ones before it in a random order. Their
// score is Vecchia's approximation to the restricted likelihood (Stein, Chi and Welty 2004).
func (s *survey) likelihoodPatterns(ctx context.Context, timeScale float64) ([]pattern, error) {
	square := s.squareWith(timeScale)
	blocks, err := s.blocks(ctx, square)
	if err != nil {
		return nil, err
	}
	var patterns []pattern
	for _, block := range blocks {
		own, err := s.blockPatterns(ctx, block, square)
		if err != nil {
			return nil, err
		}
		patterns = append(patterns, own...)
	}
	return patterns, nil
}

// squareWith returns the square of the distance between two observations in space-time, in the survey's units.
func (s *survey) squareWith(timeScale float64) func(a, b int32) float64 {
	timeScale /= s.units.distance
	return func(a, b int32) float64 {
		duration := (s.time(a) - s.time(b)) * timeScale
		return s.squareBetween(s.Station[a], s.Station[b]) + duration*duration
	}
}

// revisited reports whether the stations have series.
func (s *survey) revisited() bool { return len(s.Times) > 1 && 2*s.Len() >= 3*len(s.X) }

func (s *survey) blockPatterns(ctx context.Context, block []int32, square func(a, b int32) float64) ([]pattern, error) {
	neighbours := 20
	if s.Len() <= 500 {
		neighbours = 30
	}
	patterns := make([]pattern, len(block)-1)
	return patterns, parallel.Chunks(ctx, len(patterns), 64, func(from, to int) {
		for i := from; i < to; i++ {
			nearest, target := newShortlist(neighbours), block[i+1]
			for _, earlier := range block[:i+1] {
				nearest.offer(earlier, square(target, earlier))
			}
			members := nearest.numbers
			if s.revisited() {
				members = s.withContemporaries(members, block[:i+1], target)
			}
			patterns[i] = pattern{[][]int32{append(members, target)}, 1}
		}
	})
}

func (s *survey) blocks(ctx context.Context, square func(a, b int32) float64) ([][]int32, error) {
	n := s.Len()
	if n <= wholeLimit {
		return [][]int32{shuffled(thinned(n, 1))}, nil
	}
	blocks := make([][]int32, denseBlocks+wideBlocks)
	return blocks, parallel.Chunks(ctx, len(blocks), 1, func(b, _ int) {
		// Observations are in the order of x, so even steps spread the centres. A wide block draws one
		// observation from each run of stride.
		centre, stride := int((float64(b)+draw(b))/denseBlocks*float64(n)), 1
		if b >= denseBlocks {
			centre, stride = int(draw(b)*float64(n)), int(math.Pow(float64(n)/blockSize, float64(b-denseBlocks+1)/wideBlocks)+1e-6)
		}
		nearest := newShortlist(blockSize)
		outwards(centre/stride, (n+stride-1)/stride, func(run int) bool {
			o := int32(min(run*stride+int(draw(run+b)*float64(stride)), n-1))
			nearest.offer(o, square(int32(centre), o))
			return !s.beyondInX(s.Station[centre], s.Station[o], nearest)
		})
		blocks[b] = shuffled(nearest.numbers)
	})
}
