package main

import (
	"fmt"

	"github.com/krigo/krigo/internal/dev/measure"
)

// accuracy scores predictions of values that the fit never saw.
type accuracy struct {
	rmse, crps float64
	inside     float64 // the share of the values in their 95% intervals
}

func (a accuracy) String() string {
	return fmt.Sprintf("RMSE %s, CRPS %s, %.1f%% inside the 95%% interval", measure.Number(a.rmse), measure.Number(a.crps), 100*a.inside)
}

// quantiles lie at the middles of so many equal steps of probability. The outer two then bound the 95% interval.
const quantiles = 20

func probabilities() []float64 {
	middles := make([]float64, quantiles)
	for i := range middles {
		middles[i] = (float64(i) + 0.5) / quantiles
	}
	return middles
}

// scoreOf takes a slice of bounds for each of the probabilities. The CRPS is twice the mean quantile loss.
func scoreOf(values, predictions []float64, bounds [][]float64) accuracy {
	a, n := accuracy{rmse: rmse(predictions, values)}, float64(len(values))
	for i, p := range probabilities() {
		for target, value := range values {
			above := value - bounds[i][target]
			a.crps += 2 * max(p*above, (p-1)*above) / (n * quantiles)
		}
	}
	for target, value := range values {
		if value >= bounds[0][target] && value <= bounds[quantiles-1][target] {
			a.inside += 1 / n
		}
	}
	return a
}
