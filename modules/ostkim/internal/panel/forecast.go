package panel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Far from its times a window falls back to its own level, which leans to its own weeks. Beyond the ends of a series
// that is cut, a shift takes that level to the mean of all values, as the correlation with the last step fades.

// shiftsForecasts reports whether the window has an end of a series that is cut, and a level that it estimates.
func (w *window) shiftsForecasts() bool {
	hasEnd := w.layout.windows > 1 && (w.number == 0 || w.number == w.layout.windows-1)
	return hasEnd && (w.options.Mean == nil || w.covariance.timeSill > 1)
}

// levelShifts are, for each layer, the mean of all values less the window's level at their stations.
func (w *window) levelShifts() []float64 {
	covariances := mat.NewDense(1, len(w.times), nil)
	floats.AddConst(w.covariance.timeSill-1, entries(covariances))
	weights := w.timeWeights([]float64{math.Inf(1)}, covariances)
	meanCovariances := make([]float64, len(w.stations))
	for i, station := range w.stations {
		for j, other := range w.stations {
			meanCovariances[i] += w.observations[j] * w.covariance.inSpace(station, other)
		}
	}
	floats.Scale(1/floats.Sum(w.observations), meanCovariances)
	shifts := make([]float64, len(w.layers))
	for layer, scale := range w.layers {
		level := floats.Dot(entries(product(weights, w.coefficients[layer])), meanCovariances)
		if w.trendTerms() > 0 {
			level += w.trend[layer][0] // the drift is counted from its mean
		}
		shifts[layer] = scale.Apply(stat.Mean(w.set.Values[layer], nil)) - level
	}
	return shifts
}

// shiftForecasts adds to the constants of a slab's duals.
func (w *window) shiftForecasts(duals *mat.Dense, times []float64) {
	series, inTime := w.set.Times, &w.covariance.time
	for i, time := range times {
		beyond := max(series[0]-time, time-series[len(series)-1])
		if beyond <= 0 {
			continue
		}
		faded := 1.0
		if inTime.Nugget < 1 {
			faded = (inTime.After(beyond) - inTime.Nugget) / (1 - inTime.Nugget)
		}
		for layer, shift := range w.shifts {
			duals.RawRowView(layer*len(times) + i)[len(w.stations)] += faded * shift
		}
	}
}
