package fitting

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/numeric/transform"
)

// losses are those of each tested observation, on the original scale. NaN marks one without a prediction.
type losses struct{ crps, squares []float64 }

func (l *losses) add(t transform.Transform, kriged transform.Kriged, observed []float64) {
	back := t.Back(transform.Unbounded)
	predicted, _ := back.Moments(kriged)
	l.crps = append(l.crps, back.CRPS(kriged, observed)...)
	for i, value := range observed {
		l.squares = append(l.squares, (value-predicted[i])*(value-predicted[i]))
	}
}

func (l *losses) meanCRPS() float64   { return meanOfKnown(l.crps) }
func (l *losses) meanSquare() float64 { return meanOfKnown(l.squares) }

func meanOfKnown(values []float64) float64 {
	var sum, count float64
	for _, value := range values {
		if !math.IsNaN(value) {
			sum += value
			count++
		}
	}
	return sum / count
}

// bar is what a choice must clear, in shares of its rival's losses.
type bar struct {
	leastGain float64 // of the CRPS
	freeLoss  float64 // of the mean square, beyond chance
}

var (
	barOfTransform = bar{leastGain: 0.01}
	// The width of an interval hardly shows in the CRPS: a local spread gains 2% where half a simulated field has twice
	// the noise of the rest, and loses 0.5% where the noise is even. Under a transform it also jolts the mean a little.
	barOfSpread = bar{leastGain: 0.005, freeLoss: 0.01}
)

// clearlyBeats reports a CRPS that is lower by a margin and beyond chance, with an RMSE that is no higher but by chance.
// The constants were set on simulated fields.
func (l *losses) clearlyBeats(rival *losses, b bar) bool {
	const standardErrors = 2
	// A transform's mean leans on the variance, and so loses a little where a local spread has yet to mend that.
	// The allowance is 1% of the RMSE for a fifth of the CRPS.
	const lossPerGain, mostLoss = 0.1, 0.1
	gain, gainError := pairedGain(l.crps, rival.crps)
	squareGain, squareError := pairedGain(l.squares, rival.squares)
	allowed := min(squareError+(b.freeLoss+lossPerGain*gain/rival.meanCRPS())*rival.meanSquare(), mostLoss*rival.meanSquare())
	return gain > max(b.leastGain*rival.meanCRPS(), standardErrors*gainError) && -squareGain <= allowed
}

// pairedGain is the mean by which own losses lie below a rival's, and its standard error.
func pairedGain(own, rival []float64) (mean, standardError float64) {
	var gains []float64
	for i := range own {
		if gain := rival[i] - own[i]; !math.IsNaN(gain) {
			gains = append(gains, gain)
		}
	}
	mean, deviation := stat.MeanStdDev(gains, nil)
	return mean, stat.StdErr(deviation, float64(len(gains)))
}
