package fitting

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSpikesAreDetachedFromASkewedTail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{60, 1000, 30000} {
		values := make([]float64, n)
		for i := range values {
			values[i] = math.Exp(random.NormFloat64())
		}
		if spikes := spikesOf(values); spikes != nil {
			t.Errorf("%d lognormal values have the spikes %v", n, spikes)
		}
		values[5], values[6], values[20] = 1200, 2500, -9999
		if spikes := spikesOf(values); !slices.Equal(spikes, []int32{20, 6, 5}) {
			t.Errorf("among %d values the spikes are %v, want 20, 6 and 5", n, spikes)
		}
	}
}
