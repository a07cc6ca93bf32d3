package stvmfm

import (
	"math"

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
func (t *trials) tailDispersion(outcomes byProbe) float64 {
	squares, counts := make([]float64, len(t.list)), make([]float64, len(t.list))
	for i, trial := range t.list {
		squares[i] = trial.squares(outcomes) / outcomes.row(trial.firstRow)[0]
		counts[i] = trial.count
	}
	floats.Scale(t.count/floats.Sum(squares), squares)
	scatter := floats.Distance(squares, counts, 2)
	return atLeastOne(scatter * scatter / (2 * t.count))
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
