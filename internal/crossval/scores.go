package crossval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Scores sum up the residuals, which are observed minus predicted. NaN marks one that does not apply.
type Scores struct {
	N                          int // the observations that got a prediction
	RMSE, MAE, ME, Correlation float64
	Coverage95                 float64 // the share of observations inside their 95% interval, for kriging
}

// score takes the errors in standard deviations too, or nil.
func score(observed, predicted, standardised []float64) Scores {
	const normal975 = 1.959963984540054
	var s Scores
	var x, y []float64
	for i, prediction := range predicted {
		if math.IsNaN(prediction) {
			continue
		}
		residual := observed[i] - prediction
		x, y = append(x, observed[i]), append(y, prediction)
		s.RMSE, s.MAE, s.ME = s.RMSE+residual*residual, s.MAE+math.Abs(residual), s.ME+residual
		if standardised != nil && (residual == 0 || math.Abs(standardised[i]) <= normal975) {
			s.Coverage95++
		}
	}
	n := float64(len(x))
	s.N, s.RMSE, s.MAE, s.ME, s.Coverage95, s.Correlation = len(x), math.Sqrt(s.RMSE/n), s.MAE/n, s.ME/n, s.Coverage95/n, math.NaN()
	if len(x) > 1 && slices.Min(x) < slices.Max(x) && slices.Min(y) < slices.Max(y) {
		s.Correlation = stat.Correlation(x, y, nil)
	}
	if standardised == nil {
		s.Coverage95 = math.NaN()
	}
	return s
}
