package stvmfm

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/parallel"
)

// mostNeighbours is the size of the largest trial.
const mostNeighbours = 36

// A pattern is an observation to predict and the neighbours to predict it from. The same places and lags may
// recur at other times. Those repeats, and the layers, share one kriging system.
type pattern struct {
	repeats [][]int32 // each holds the neighbours, then the target
	weight  float64   // of each repeat in the score
}

func (p *pattern) target() int32 { return p.repeats[0][len(p.repeats[0])-1] }

// trial is a pattern as the engines see it.
type trial struct {
	size, columns                   int // the neighbours, and the columns of increments
	firstPair, firstValue, firstRow int
	count                           float64 // how many predictions it counts for
	station                         int32   // of the target
}

// trials score a model by how well it predicts.
type trials struct {
	list       []trial
	lags       []lag     // each only once
	pairs      []int32   // indices into lags
	increments []float64 // values less that of the first neighbour, scaled by the root of the weight
	rows       int       // of the outcomes
	count      float64   // the sum over the trials
}

func (s *survey) newTrials(ctx context.Context, patterns []pattern) (*trials, error) {
	if s.anchored {
		patterns = withKnownMean(patterns)
	}
	pairs := 0
	for _, p := range patterns {
		pairs += len(p.repeats[0]) * (len(p.repeats[0]) - 1) / 2
	}
	t := &trials{pairs: make([]int32, 0, pairs), lags: make([]lag, 0, pairs/12)}
	known, values := &lagIndex{slots: make([]int32, 1<<bits.Len(uint(pairs)))}, 0
	for _, p := range patterns {
		members, predictions := p.repeats[0], len(p.repeats)*len(s.values)
		size := len(members) - 1
		columns := min(predictions, size)
		count := p.weight * float64(predictions)
		t.list = append(t.list, trial{size, columns, len(t.pairs), values, t.rows, count, s.Station[members[size]]})
		values += size * columns
		t.rows += 1 + columns
		t.count += count
		s.addPairs(t, &p, known)
	}
	t.increments = make([]float64, values)
	return t, parallel.Chunks(ctx, len(patterns), 16, func(from, to int) {
		var scratch []float64
		for i := from; i < to; i++ {
			scratch = s.fillIncrements(&patterns[i], t.increments[t.list[i].firstValue:], scratch[:0])
		}
	})
}

// withKnownMean makes the mean every pattern's first neighbour, which turns ordinary kriging into simple kriging.
func withKnownMean(patterns []pattern) []pattern {
	patterns = slices.Clone(patterns)
	for i, p := range patterns {
		patterns[i].repeats = make([][]int32, len(p.repeats))
		for r, members := range p.repeats {
			patterns[i].repeats[r] = append([]int32{knownMean}, members...)
		}
	}
	return patterns
}

// separation is equal for pairs of observations that have the same lag.
type separation struct {
	low, high               int32 // stations
	time, noise, noiseShare float64
}

// lagIndex numbers distinct separations. Go's map took a quarter of a fit for that.
type lagIndex struct {
	keys  []separation
	slots []int32 // a power of 2 that exceeds the keys; each holds a key's number plus 1, or 0
}

// number gives a new key the next one.
func (x *lagIndex) number(key separation) (number int32, isKnown bool) {
	const spread = 0x9e3779b97f4a7c15
	hash := (uint64(key.low)<<32 ^ uint64(key.high) ^ spread*(math.Float64bits(key.time+key.noise+key.noiseShare)>>12)) * spread
	for slot := hash >> 32; ; slot++ {
		entry := &x.slots[slot&uint64(len(x.slots)-1)]
		if *entry == 0 {
			x.keys = append(x.keys, key)
			*entry = int32(len(x.keys))
			return *entry - 1, false
		}
		if x.keys[*entry-1] == key {
			return *entry - 1, true
		}
	}
}

// addPairs appends the packed triangle of a pattern's lags. Its repeats share a system, so they share their noise.
func (s *survey) addPairs(t *trials, p *pattern, known *lagIndex) {
	members := p.repeats[0]
	var noise, share [mostNeighbours + 1]float64
	for r := 0; (s.Noise != nil || s.Count != nil) && r < len(p.repeats); r++ {
		for i, member := range p.repeats[r] {
			if member != knownMean {
				noise[i] += s.noiseOf(member) / float64(len(p.repeats))
				share[i] += s.NoiseShare(member) / float64(len(p.repeats))
			}
		}
	}
	add := func(i, j int) {
		a, b := members[i], members[j]
		key := separation{low: knownMean, noise: (noise[i] + noise[j]) / 2, noiseShare: (share[i] + share[j]) / 2}
		if b != knownMean {
			key.low, key.high = min(s.Station[a], s.Station[b]), max(s.Station[a], s.Station[b])
			key.time = math.Abs(s.time(a) - s.time(b))
		}
		index, found := known.number(key)
		if !found {
			l := s.lagBetween(a, b)
			l.noise = key.noise
			if s.Count != nil {
				l.noiseShare = key.noiseShare
			}
			t.lags = append(t.lags, l)
		}
		t.pairs = append(t.pairs, index)
	}
	eachPair(len(members), add)
}

// eachPair visits the pairs of a pattern's members in the order of cl/fit_trial.h.
func eachPair(members int, visit func(i, j int)) {
	for i := 1; i < members; i++ {
		for j := 1; j < i; j++ {
			visit(i, j)
		}
		visit(i, 0)
	}
}

// valueOf is an observation's value, which for the knownMean is 0.
func valueOf(values []float64, observation int32) float64 {
	if observation == knownMean {
		return 0
	}
	return values[observation]
}

// krigingError applies the weights of incrementSystem.solve to the values of a pattern's members.
func krigingError(weights, values []float64, members []int32) (miss float64) {
	first := valueOf(values, members[0])
	for k, weight := range weights {
		miss += weight * (values[members[k+1]] - first)
	}
	return miss
}

// fillIncrements writes a column for each repeat and layer. Where those outnumber the neighbours it writes the
// Cholesky factor of their products instead, which gives any weights the same sum of squared errors.
func (s *survey) fillIncrements(p *pattern, columns, series []float64) []float64 {
	size, count, scale := len(p.repeats[0])-1, len(p.repeats)*len(s.values), math.Sqrt(p.weight)
	series = slices.Grow(series, size*count)[:size*count]
	for layer, values := range s.values {
		for r, members := range p.repeats {
			first, at := valueOf(values, members[0]), layer*len(p.repeats)+r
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

// score sums log variance + error² / variance over the predictions.
func (t *trials) score(e engine, p *probes) (*quadratic, error) {
	outcomes, err := e.predictTrials(t, p)
	if err != nil {
		return nil, err
	}
	// Parts of a fixed size keep the sum the same on any number of cores. The work is too brief to cancel.
	const partSize = 200
	parts := make([]*quadratic, (len(t.list)+partSize-1)/partSize)
	err = parallel.Chunks(context.Background(), len(t.list), partSize, func(from, to int) {
		parts[from/partSize] = newQuadratic(p.count() - 1)
		for _, trial := range t.list[from:to] {
			trial.addTo(parts[from/partSize], outcomes)
		}
	})
	if err != nil {
		return nil, err
	}
	sum := newQuadratic(p.count() - 1)
	for _, part := range parts {
		sum.include(part)
	}
	return sum, nil
}

// addTo adds a trial's terms to a score. It overwrites the trial's outcomes.
func (t *trial) addTo(q *quadratic, outcomes byProbe) {
	variances := outcomes.row(t.firstRow)
	var squares float64
	precision := 2 / variances[0]
	for c := range t.columns {
		errors := outcomes.row(t.firstRow + 1 + c)
		miss, change := errors[0], errors[1:]
		for i := range change {
			change[i] = (change[i] - miss) / probeStep
		}
		squares += miss * miss
		q.add(change, precision*miss, precision)
	}
	q.addVariance(variances, t.count, squares)
}

// squares is the sum of a trial's squared errors under the first probe.
func (t *trial) squares(outcomes byProbe) (sum float64) {
	for c := range t.columns {
		miss := outcomes.row(t.firstRow + 1 + c)[0]
		sum += miss * miss
	}
	return sum
}

// scaleFree scores each probe at the multiple of its variances that suits it best.
func (t *trials) scaleFree(outcomes byProbe) []float64 {
	scores, squares := make([]float64, outcomes.probes), make([]float64, outcomes.probes)
	for _, trial := range t.list {
		for probe, variance := range outcomes.row(trial.firstRow) {
			scores[probe] += trial.count * math.Log(variance)
			for c := range trial.columns {
				miss := outcomes.row(trial.firstRow + 1 + c)[probe]
				squares[probe] += miss * miss / variance
			}
		}
	}
	for probe := range scores {
		scores[probe] += t.count * math.Log(squares[probe]/t.count)
	}
	return scores
}
