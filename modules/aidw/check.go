package aidw

import (
	"context"
	"math"
	"slices"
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
	sample := sampleOf(q.len(), p.sources.len())
	exact, err := p.engine.weigh(ctx, q.subset(sample), everyPair)
	if err != nil {
		return nil, Check{}, err
	}
	check := Check{Targets: len(sample)}
	m, err := p.weighByShortcut(ctx, q, q.subset(sample))
	for _, stretch := range []float64{1.5, 3, everyPair} {
		if err != nil {
			return nil, Check{}, err
		}
		if worst := p.worstError(m, exact, sample); worst <= *p.options.Tolerance {
			check.WorstError = worst
			break
		}
		check.Tightened = true
		m, err = p.engine.weigh(ctx, q, stretch)
	}
	return m, check, err
}

// weighByShortcut lets proxies serve from nearer than their reach where they carry little of the weight, as they do
// at high powers: their error counts only by that share. A sample shows how near will do for nearly all queries,
// and the others are weighed again.
func (p *Interpolator) weighByShortcut(ctx context.Context, q, sampled *queries) (*means, error) {
	shortcuts := p.sources.shortcuts
	trial, err := p.engine.weigh(ctx, sampled, shortcuts[0].stretch)
	if err != nil {
		return nil, err
	}
	slices.Sort(trial.bulkShares)
	highShare := trial.bulkShares[sampled.len()*15/16]
	best := slices.IndexFunc(shortcuts, func(s shortcut) bool { return highShare <= s.mostShare })
	if best < 0 {
		return p.engine.weigh(ctx, q, 1)
	}
	m, err := p.engine.weigh(ctx, q, shortcuts[best].stretch)
	if err != nil {
		return nil, err
	}
	var unsure []int
	for i, share := range m.bulkShares {
		if !(share <= shortcuts[best].mostShare) && m.hits[i] == noSource {
			unsure = append(unsure, i)
		}
	}
	if len(unsure) == 0 {
		return m, nil
	}
	again, err := p.engine.weigh(ctx, q.subset(unsure), 1)
	if err != nil {
		return nil, err
	}
	for layer, values := range again.values {
		for j, i := range unsure {
			m.values[layer][i] = values[j]
		}
	}
	return m, nil
}

// sampleOf spreads a sample over n queries by the golden ratio, which falls into step with no grid.
// Within limits, its exact sums take a twentieth of the work.
func sampleOf(n, sources int) []int {
	const fewest, most, pairsPerQuery = 32, 256, 250
	sample := make([]int, min(n, max(fewest, min(most, n*pairsPerQuery/sources))))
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
