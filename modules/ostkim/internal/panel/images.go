package panel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

// images are the maps of a slab, before the trend is added. Each matrix has a column for each place.
type images struct {
	*window
	times            int
	sums             *mat.Dense // a row for each table of coefficients and each time
	explained, added *mat.Dense // a row for each time: what a full table takes off the variance, and what gaps add
	drawn            *mat.Dense // the draws' part of the latter, or nil

	roots      []*gapRoot // by time
	atStations []int      // as from stationsAt
}

func (m *images) sumsOf(table, time int) []float64 { return m.sums.RawRowView(table*m.times + time) }

// knownTrendVariance is the variance but for the errors of the trend's coefficients.
func (m *images) knownTrendVariance(time, place int) float64 {
	return m.covariance.spaceSill*m.covariance.timeSill - m.explained.At(time, place) + m.added.At(time, place)
}

// agreeWith reports whether images in single precision are close enough to exact ones of every stride-th place.
func (m *images) agreeWith(exact *images, stride int) bool {
	// The worst place of a tile is off by up to about this many times the worst of a sample.
	const margin = 3
	const varianceTolerance, negligibleVariance, trendTolerance = 0.02, 1e-5, 1e-3
	_, sampled := exact.sums.Dims()
	for time := range m.times {
		for i := range sampled {
			for table := range m.coefficients {
				tolerance := m.options.Tolerance
				if table >= len(m.layers) {
					tolerance = trendTolerance
				}
				if !(math.Abs(m.sumsOf(table, time)[i*stride]-exact.sumsOf(table, time)[i]) <= tolerance/margin) {
					return false
				}
			}
			if m.options.Variance {
				want := exact.knownTrendVariance(time, i)
				if !(math.Abs(m.knownTrendVariance(time, i*stride)-want) <= varianceTolerance*want/margin+negligibleVariance) {
					return false
				}
			}
		}
	}
	return true
}

// span is a run of places at one time of some images, and the targets of a result that they stand for.
type span struct {
	time, place, target, length int
	share                       float64 // of this window in the result
}

// addTo adds the trend and undoes the scalings. drift has the result's targets, scaled.
func (m *images) addTo(result *krige.Result, drift [][]float64, s span) {
	for layer, scale := range m.layers {
		predictions, factor := result.Predictions[layer][s.target:][:s.length], s.share*scale.Unit
		floats.AddScaled(predictions, factor, m.sumsOf(layer, s.time)[s.place:][:s.length])
		floats.AddConst(s.share*scale.Centre, predictions)
		for term, coefficient := range m.trend[layer] {
			if term == 0 {
				floats.AddConst(factor*coefficient, predictions)
			} else {
				floats.AddScaled(predictions, factor*coefficient, drift[term-1][s.target:][:s.length])
			}
		}
	}
	if m.options.Variance {
		m.addVarianceTo(result, drift, s)
	}
}

// correctionAt is what added is off by at a station. It takes a small solve, so it is left until a target asks.
func (m *images) correctionAt(time, place int) float64 {
	if m.atStations[place] < 0 {
		return 0
	}
	var drawn float64 // it measures the same shortfall, and here less closely
	if m.drawn != nil {
		drawn = m.drawn.At(time, place)
	}
	return m.shortfallAt(m.atStations[place], m.roots[time], m.knownTrendVariance(time, place)-drawn) - drawn
}

// addVarianceTo adds the variance of points: a block's own is yet to be taken off.
func (m *images) addVarianceTo(result *krige.Result, drift [][]float64, s span) {
	factor, sill := s.share*m.covariance.unit, m.covariance.spaceSill*m.covariance.timeSill
	variance := result.Variance[s.target:][:s.length]
	explained, added := m.explained.RawRowView(s.time)[s.place:], m.added.RawRowView(s.time)[s.place:]
	for i := range variance {
		variance[i] += factor * (sill - explained[i] + added[i])
	}
	if m.atStations != nil {
		for i := range variance {
			variance[i] += factor * m.correctionAt(s.time, s.place+i)
		}
	}
	// A term's value at a target exceeds its kriging by a shortfall, which the trend's coefficients must make up.
	term := func(number, i int) float64 {
		if number == 0 {
			return 1
		}
		return drift[number-1][s.target+i]
	}
	for a := range m.trendTerms() {
		for b := range m.trendTerms() {
			covariance := factor * m.trendCovariance.At(a, b)
			krigedA, krigedB := m.sumsOf(len(m.layers)+a, s.time)[s.place:], m.sumsOf(len(m.layers)+b, s.time)[s.place:]
			for i := range variance {
				multiplier := covariance * (term(b, i) - krigedB[i])
				variance[i] += multiplier * (term(a, i) - krigedA[i])
				if m.options.Lognormal && m.options.Mean == nil {
					result.Correction[s.target+i] -= multiplier * term(a, i)
				}
			}
		}
	}
}
