package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A score counts its errors as independent and normal. A dispersion says how much more than that they vary by chance,
// and so by how much the score overstates the evidence. It is at least 1, and 1 for a singular model.

func atLeastOne(dispersion float64) float64 {
	if dispersion > 1 && !math.IsInf(dispersion, 0) {
		return dispersion
	}
	return 1
}

// tailDispersion sees heavy tails under the first probe. For single predictions it is (kurtosis - 1) / 2.
// Errors are compared among trials of like variance, so that a shape which is wrong at some distances makes no tail.
func (t *trials) tailDispersion(outcomes byProbe) float64 {
	const classSize = 250
	variance := func(t trial) float64 { return outcomes.row(t.firstRow)[0] }
	sorted := slices.SortedStableFunc(slices.Values(t.list), func(a, b trial) int { return cmp.Compare(variance(a), variance(b)) })
	classes := max(len(sorted)/classSize, 1)
	var scatter float64
	for class := range classes {
		var squares, counts []float64
		for _, trial := range sorted[class*len(sorted)/classes : (class+1)*len(sorted)/classes] {
			squares = append(squares, trial.squares(outcomes)/variance(trial))
			counts = append(counts, trial.count)
		}
		floats.Scale(floats.Sum(counts)/cmp.Or(floats.Sum(squares), 1), squares)
		floats.Sub(squares, counts)
		scatter += floats.Dot(squares, squares)
	}
	return atLeastOne(scatter / (2 * t.count))
}

// stationDispersion also sees errors that persist at a station, such as its bias. It compares how hard each station's
// errors pull on a parameter with how hard independent ones would, at worst. That is White's sandwich.
func (t *trials) stationDispersion(outcomes byProbe) float64 {
	parameters := outcomes.probes - 1
	var pulls [][]float64 // by station, then by parameter
	seen, expected := make([]float64, parameters), make([]float64, parameters)
	numbers := map[int32]int{}
	for _, trial := range t.list {
		if _, known := numbers[trial.station]; !known {
			numbers[trial.station] = len(pulls)
			pulls = append(pulls, make([]float64, parameters))
		}
		own, variance := pulls[numbers[trial.station]], outcomes.row(trial.firstRow)[0]
		for c := range trial.columns {
			errors := outcomes.row(trial.firstRow + 1 + c)
			for i, other := range errors[1:] {
				change := other - errors[0]
				own[i] += errors[0] * change / variance
				expected[i] += change * change / variance
			}
		}
	}
	for _, own := range pulls {
		for i, pull := range own {
			seen[i] += pull * pull
		}
	}
	// A parameter that only scales the variance moves no weight, but for rounding.
	worst, moving := 1.0, 1e-3*floats.Sum(expected)
	for i := range parameters {
		if expected[i] > moving {
			worst = max(worst, atLeastOne(seen[i]/expected[i]))
		}
	}
	return worst
}
