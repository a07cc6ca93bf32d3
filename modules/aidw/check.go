package aidw

import (
	"context"
	"math"
)

// Check is the outcome of comparing some targets of a call with the sum over every pair.
// It is zero where every pair was summed in the first place.
type Check struct {
	Targets    int     // how many were compared
	WorstError float64 // among them and over all layers, in the results that were returned
	Tightened  bool    // whether a first try was over the tolerance, and was done again with fewer points in bulk
}

// weighChecked weighs with proxies, from ever further away until a sample of the queries is within the tolerance.
func (p *Interpolator) weighChecked(ctx context.Context, q *queries) (*means, Check, error) {
	sample := sampleOf(q.len())
	exact, err := p.engine.weigh(ctx, q.subset(sample), everyPair)
	if err != nil {
		return nil, Check{}, err
	}
	check := Check{Targets: len(sample)}
	for _, stretch := range []float64{1, 1.5, 3} {
		m, err := p.engine.weigh(ctx, q, stretch)
		if err != nil {
			return nil, Check{}, err
		}
		if worst := p.worstError(m, exact, sample); worst <= *p.options.Tolerance {
			check.WorstError = worst
			return m, check, nil
		}
		check.Tightened = true
	}
	m, err := p.engine.weigh(ctx, q, everyPair)
	return m, check, err
}

// sampleOf spreads a sample over n queries by the golden ratio, which falls into step with no grid.
func sampleOf(n int) []int {
	const size = 64
	sample := make([]int, min(n, size))
	for i := range sample {
		_, within := math.Modf(float64(i) * math.Phi)
		from, to := i*n/len(sample), (i+1)*n/len(sample)
		sample[i] = from + int(within*float64(to-from))
	}
	return sample
}

// worstError is NaN if any result in the sample is.
func (p *Interpolator) worstError(m, exact *means, sample []int) float64 {
	var worst float64
	for layer, scale := range p.sources.scales {
		for j, i := range sample {
			if exact.hits[j] == noSource {
				worst = max(worst, scale.share(m.values[layer][i]-exact.values[layer][j]))
			}
		}
	}
	return worst
}
