package aidw

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Result holds the predictions of one call. Counts and times can be summed over calls.
type Result struct {
	Values [][]float64 // for each layer of the Set, one value a target; NaN for none
	Powers []float64   // for AIDW, one a target; NaN where it has no value
	Spread Spread      // for AIDW
	Check  Check
	Stages Stages
}

// Predict interpolates at one tile of targets, whose times it ignores. The groups are those of these targets
// in the Interpolator's Set where Options.Neighbourhoods is set, and otherwise nil.
func (p *Interpolator) Predict(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups) (*Result, error) {
	return p.predict(ctx, targets, nil, groups)
}

// LeaveOneOut predicts each of the given observations from the others. The study region stays that of them all.
// The groups are as for Predict, with Set.AsTargets(observations) as the targets; none may hold its own target.
func (p *Interpolator) LeaveOneOut(ctx context.Context, observations []int32, groups *astpsm.Groups) (*Result, error) {
	return p.predict(ctx, p.set.AsTargets(observations), observations, groups)
}

func (p *Interpolator) predict(ctx context.Context, targets *stdom.Targets, leftOut []int32, groups *astpsm.Groups) (*Result, error) {
	if err := p.checkCall(targets, groups); err != nil {
		return nil, err
	}
	result, available := p.blankResult(targets.Len()), p.set.Len()
	if leftOut != nil {
		available--
	}
	if targets.Len() == 0 || available == 0 {
		return result, ctx.Err()
	}
	start := time.Now()
	q := p.queriesFor(targets, leftOut, groups)
	defer spareQueries.Put(q)
	if p.options.Adaptive {
		if err := p.adaptPowers(ctx, q, available, result); err != nil {
			return nil, err
		}
		result.Stages.Search = time.Since(start)
	} else {
		for i := range q.powers {
			q.powers[i] = p.options.Power
		}
	}
	var m *means
	var err error
	if p.sources.proxyCount > 0 {
		m, result.Check, err = p.weighChecked(ctx, q)
	} else {
		m, err = p.engine.weigh(ctx, q, everyPair)
	}
	if err != nil {
		return nil, err
	}
	p.restoreValues(q, m, result)
	result.Stages.Weighting = time.Since(start) - result.Stages.Search
	return result, nil
}

func (p *Interpolator) checkCall(targets *stdom.Targets, groups *astpsm.Groups) error {
	if p.options.Neighbourhoods != (groups != nil) {
		return errors.New("aidw: groups must be given if, and only if, Options.Neighbourhoods is set")
	}
	axes := axesOf(targets.Points)
	for _, axis := range axes {
		if len(axis) != targets.Len() || len(axis) > 0 && len(axes) != p.sources.space.dimensions {
			return errors.New("aidw: the targets must be points in the Frame of the observations")
		}
		for i, c := range axis {
			if math.IsNaN(c - c) {
				return fault.Inputf("target %d: a coordinate is %g; give every target a finite place", i+1, c)
			}
		}
	}
	return nil
}

func (p *Interpolator) blankResult(targets int) *Result {
	blank := func() []float64 { return slices.Repeat([]float64{math.NaN()}, targets) }
	result := &Result{}
	for range p.set.Values {
		result.Values = append(result.Values, blank())
	}
	if p.options.Adaptive {
		result.Powers = blank()
	}
	return result
}

func (p *Interpolator) queriesFor(targets *stdom.Targets, leftOut []int32, groups *astpsm.Groups) *queries {
	q := spareQueries.Get().(*queries)
	q.reset(&p.sources.space, targets)
	if leftOut != nil {
		for i, target := range q.targets {
			q.leftOut[i] = p.sources.position[leftOut[target]]
		}
	}
	if groups != nil {
		q.restrict(groups, p.sources.position)
	}
	return q
}

// adaptPowers sets the powers of the queries and of the result, given how many observations each query can use.
func (p *Interpolator) adaptPowers(ctx context.Context, q *queries, available int, result *Result) error {
	distances, err := p.engine.meanDistances(ctx, q, min(p.options.K, available))
	if err != nil {
		return err
	}
	expected := p.region.expectedDistance(available)
	for i, observed := range distances {
		power, entry := p.options.adaptivePower(observed / expected)
		q.powers[i] = power
		if q.hasSources(i) {
			result.Powers[q.targets[i]] = power
			result.Spread[entry]++
		}
	}
	return nil
}

func (p *Interpolator) restoreValues(q *queries, m *means, result *Result) {
	for layer, values := range result.Values {
		for i, hit := range m.hits {
			if target := q.targets[i]; hit != noSource {
				values[target] = p.set.Values[layer][p.sources.observation[hit]]
			} else if q.hasSources(i) {
				values[target] = p.sources.scales[layer].restored(m.values[layer][i])
			}
		}
	}
}
