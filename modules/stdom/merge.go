package stdom

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
)

// DuplicateError names two rows at one place and time, under the rule Refuse.
type DuplicateError struct{ Row, Earlier string }

func (e *DuplicateError) Error() string { return e.Row + ": same place and time as " + e.Earlier }

// Is makes it wrong input.
func (e *DuplicateError) Is(target error) bool { return target == fault.ErrInput }

// merge reduces a column to one value an observation.
func (o *Observations) merge(column []float64, keys []key, runs []int32, rule Duplicates) ([]float64, error) {
	merged := make([]float64, len(runs)-1)
	var present []float64
	for i := range merged {
		run := keys[runs[i]:runs[i+1]]
		if len(run) == 1 {
			merged[i] = column[run[0].row] // with no branch on the value, many of these scattered reads overlap
			continue
		}
		merged[i], present = math.NaN(), present[:0]
		firstRow := 0
		for _, k := range run {
			switch v := column[k.row]; {
			case math.IsNaN(v):
			case len(present) == 0:
				merged[i], firstRow, present = v, int(k.row), append(present, v)
			case rule == Refuse:
				return nil, &DuplicateError{Row: o.Describe(int(k.row)), Earlier: o.Describe(firstRow)}
			default:
				present = append(present, v)
			}
		}
		switch {
		case len(present) < 2 || rule == First:
		case o.Error != nil:
			merged[i], _ = o.weightedMean(column, run)
		default:
			merged[i] = orderFreeMean(present)
		}
	}
	return merged, nil
}

// driftOf merges the drift of just the rows in which a layer has a value.
func (o *Observations) driftOf(layer int, keys []key, runs []int32) (drift [][]float64) {
	for _, column := range o.Drift {
		own := slices.Clone(column)
		for row, v := range o.Layers[layer] {
			if math.IsNaN(v) {
				own[row] = v
			}
		}
		merged, _ := o.merge(own, keys, runs, o.Duplicates) // the layer's own merge has refused any duplicates
		drift = append(drift, merged)
	}
	return drift
}

// orderFreeMean rounds the same way for any order of the values, and returns equal values unchanged.
func orderFreeMean(values []float64) float64 {
	slices.Sort(values)
	var excess float64
	for _, v := range values {
		excess += v - values[0]
	}
	return values[0] + excess/float64(len(values))
}

// weightedMean weights duplicates by inverse variance, and also returns the variance of that mean.
// Exact values outweigh all others.
func (o *Observations) weightedMean(column []float64, run []key) (mean, variance float64) {
	var exact, weights, terms []float64
	for _, k := range run {
		value, weight := column[k.row], 1/(o.Error[k.row]*o.Error[k.row])
		switch {
		case math.IsNaN(value):
		case math.IsInf(weight, 1):
			exact = append(exact, value)
		default:
			weights, terms = append(weights, weight), append(terms, weight*value)
		}
	}
	if exact != nil {
		return orderFreeMean(exact), 0
	}
	meanWeight := orderFreeMean(weights)
	return orderFreeMean(terms) / meanWeight, 1 / (meanWeight * float64(len(weights)))
}

// noiseOf is the variance of the measurement error of a layer's merged values, and 0 where it has no value.
func (o *Observations) noiseOf(layer int, keys []key, runs []int32) []float64 {
	if o.Error == nil {
		return nil
	}
	noise, column := make([]float64, len(runs)-1), o.Layers[layer]
	for i := range noise {
		run := keys[runs[i]:runs[i+1]]
		switch first := slices.IndexFunc(run, func(k key) bool { return !math.IsNaN(column[k.row]) }); {
		case first < 0:
		case len(run) == 1 || o.Duplicates == First:
			noise[i] = o.Error[run[first].row] * o.Error[run[first].row]
		default:
			_, noise[i] = o.weightedMean(column, run)
		}
	}
	return noise
}

// countOf counts the replicates behind each of a layer's merged values. It is nil if none has several.
func (o *Observations) countOf(layer int, keys []key, runs []int32) []int32 {
	if len(keys) == len(runs)-1 || o.Duplicates == First {
		return nil
	}
	count := make([]int32, len(runs)-1)
	for i := range count {
		for _, k := range keys[runs[i]:runs[i+1]] {
			if !math.IsNaN(o.Layers[layer][k.row]) {
				count[i]++
			}
		}
	}
	if slices.Max(count) < 2 {
		return nil
	}
	return count
}
