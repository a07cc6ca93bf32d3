package scatter

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// honourObservations gives a target at an observation that observation's nugget. Its prediction is then the
// observation, less the share of the misfit that is measurement error.
func (p *Predictor) honourObservations(result *krige.Result, columns [][]float64, places []variogram.Lag) {
	d := p.solution.dual
	for i := range places {
		o := p.observationAt(&places[i])
		if o < 0 {
			continue
		}
		var share float64
		if p.noise[o] > p.nugget {
			share = 1 - p.nugget/p.noise[o]
		}
		row := p.tree.Order[o]
		var observed []float64
		for layer, s := range d.scalings {
			observed = append(observed, s.Apply(p.set.Values[layer][row]))
		}
		var drift [][]float64
		for _, variable := range p.set.Drift {
			drift = append(drift, variable[row:row+1])
		}
		observed = append(observed, slices.Concat(d.regression.orthogonal(drift)...)...)
		observed = append(observed, 0) // for the multiplier
		for c, column := range columns {
			column[i] = observed[c] + share*(column[i]-observed[c])
		}
		if result.Variance != nil {
			result.Variance[i] = share * (share*(result.Variance[i]-p.nugget) + p.nugget)
		}
	}
}

// correction is half the variance that predictions without drift lack, against that of a point.
func (p *Predictor) correction(variance []float64, targets *stdom.Targets, multiplier []float64) []float64 {
	correction := floats.ScaleTo(make([]float64, len(variance)), 0.5, variance)
	if p.options.Block {
		lessWithin := slices.Repeat([]float64{-p.nugget}, len(variance))
		p.variogram.SubtractWithin(targets, lessWithin)
		floats.AddScaled(correction, -0.5, lessWithin)
	}
	if p.options.Mean == nil {
		floats.AddScaled(correction, p.greatest, multiplier)
	}
	return correction
}

// addDrift turns ordinary kriging into universal kriging, given the ordinary kriging of the drift variables.
func (p *Predictor) addDrift(result *krige.Result, targets *stdom.Targets, kriged [][]float64) {
	d := p.solution.dual
	if len(kriged) == 0 {
		return
	}
	shortfalls := d.regression.orthogonal(targets.Drift)
	for k, shortfall := range shortfalls {
		floats.Sub(shortfall, kriged[k])
		floats.AddConst(-d.constants[len(d.scalings)+k], kriged[k])
	}
	d.regression.adjust(result.Predictions, shortfalls)
	for i := range result.Variance {
		ofSlopes := d.regression.quadratic(shortfalls, shortfalls, i)
		result.Variance[i] += ofSlopes
		if result.Correction != nil {
			result.Correction[i] -= ofSlopes/2 + d.regression.quadratic(kriged, shortfalls, i)
		}
	}
}
