package stvmfm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/model"
)

// mostNeighbours is the size of the largest trial.
const mostNeighbours = 36

// A pattern is an observation to predict and the neighbours to predict it from. The same places and lags may
// recur at other times. Those repeats, and the layers, share one kriging system.
type pattern struct {
	repeats [][]int32 // each holds the neighbours, then the target
	weight  float64   // of each repeat in the score
}

// trial is a pattern as the engines see it.
type trial struct {
	size, columns                   int // the neighbours, and the columns of increments
	firstPair, firstValue, firstRow int
	count                           float64 // how many predictions it counts for
}

// trials score a model by how well it predicts.
type trials struct {
	list       []trial
	lags       []lag     // each only once
	pairs      []int32   // indices into lags
	increments []float64 // values less that of the first neighbour, scaled by the root of the weight
	rows       int       // of the outcomes
}

func (s *survey) newTrials(ctx context.Context, patterns []pattern) (*trials, error) {
	type separation struct {
		low, high int32 // stations
		time      float64
	}
	pairs := 0
	for _, p := range patterns {
		pairs += len(p.repeats[0]) * (len(p.repeats[0]) - 1) / 2
	}
	t := &trials{pairs: make([]int32, 0, pairs), lags: make([]lag, 0, pairs/12)}
	known, values := make(map[separation]int32, pairs/12), 0
	pair := func(a, b int32) {
		key := separation{min(s.Station[a], s.Station[b]), max(s.Station[a], s.Station[b]), math.Abs(s.time(a) - s.time(b))}
		index, found := known[key]
		if !found {
			index = int32(len(t.lags))
			known[key], t.lags = index, append(t.lags, s.lagBetween(a, b))
		}
		t.pairs = append(t.pairs, index)
	}
	for _, p := range patterns {
		members, predictions := p.repeats[0], len(p.repeats)*len(s.values)
		size := len(members) - 1
		columns := min(predictions, size)
		t.list = append(t.list, trial{size, columns, len(t.pairs), values, t.rows, p.weight * float64(predictions)})
		values, t.rows = values+size*columns, t.rows+1+columns
		for i := 1; i <= size; i++ {
			for _, other := range members[1:i] {
				pair(members[i], other)
			}
			pair(members[i], members[0])
		}
	}
	t.increments = make([]float64, values)
	return t, parallel.Chunks(ctx, len(patterns), 16, func(from, to int) {
		var scratch []float64
		for i := from; i < to; i++ {
			scratch = s.fillIncrements(&patterns[i], t.increments[t.list[i].firstValue:], scratch[:0])
		}
	})
}

// fillIncrements writes a column for each repeat and layer. Where those outnumber the neighbours it writes the
// Cholesky factor of their products instead, which gives any weights the same sum of squared errors.
func (s *survey) fillIncrements(p *pattern, columns, series []float64) []float64 {
	size, count, scale := len(p.repeats[0])-1, len(p.repeats)*len(s.values), math.Sqrt(p.weight)
	series = slices.Grow(series, size*count)[:size*count]
	for layer, values := range s.values {
		for r, members := range p.repeats {
			first, at := values[members[0]], layer*len(p.repeats)+r
			for i, member := range members[1:] {
				series[i*count+at] = scale * (values[member] - first)
			}
		}
	}
	if count <= size {
		for k, value := range series {
			columns[k%count*size+k/count] = value
		}
		return series
	}
	for j := range size {
		column, own := columns[j*size:][:size], series[j*count:][:count]
		for i := j; i < size; i++ {
			column[i] = floats.Dot(own, series[i*count:][:count])
		}
		whole := column[j]
		for k := range j {
			floats.AddScaled(column[j:], -columns[k*size+j], columns[k*size:][j:size])
		}
		if column[j] > 1e-13*whole {
			floats.Scale(1/math.Sqrt(column[j]), column)
		} else {
			clear(column) // the earlier series span this one
		}
	}
	return series
}

// criterion sums log variance + error² / variance over the predictions.
func (t *trials) criterion(e engine, coder encoder) criterion {
	return func(models []model.Model) (*quadratic, error) {
		outcomes, err := e.predictTrials(t, coder.encode(models))
		if err != nil {
			return nil, err
		}
		q := newQuadratic(len(models) - 1)
		for _, trial := range t.list {
			variances := outcomes.row(trial.firstRow)
			var squares float64
			precision := 2 / variances[0]
			for c := range trial.columns {
				errors := outcomes.row(trial.firstRow + 1 + c)
				miss, change := errors[0], errors[1:]
				for i := range change {
					change[i] = (change[i] - miss) / probeStep
				}
				squares += miss * miss
				q.add(change, precision*miss, precision)
			}
			q.addVariance(variances, trial.count, squares)
		}
		return q, nil
	}
}

// dispersion is how much more the score varies than it would for normal errors: (kurtosis - 1) / 2, at least 1.
// Only predictions that have a column of their own can tell.
func (t *trials) dispersion(e engine, p *probes) (float64, error) {
	outcomes, err := e.predictTrials(t, p)
	if err != nil {
		return 0, err
	}
	var count, second, fourth float64
	for _, trial := range t.list {
		for c := 0; c < trial.columns && float64(trial.columns) == trial.count; c++ {
			miss := outcomes.row(trial.firstRow + 1 + c)[0]
			square := miss * miss / outcomes.row(trial.firstRow)[0]
			count, second, fourth = count+1, second+square, fourth+square*square
		}
	}
	if dispersion := (count*fourth/(second*second) - 1) / 2; dispersion > 1 {
		return dispersion, nil
	}
	return 1, nil
}
