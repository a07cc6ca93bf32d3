package crossval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Scores sum up the residuals, which are observed minus predicted. NaN marks one that does not apply.
type Scores struct {
	N                          int // the observations that got a prediction
	RMSE, MAE, ME, Correlation float64
	Coverage95                 float64 // the share of observations inside their 95% interval, for kriging
	CRPS                       float64 // the mean continuous ranked probability score; the MAE for a method without a variance
	Margin                     float64 // the RMSE of other such values would lie within this of it, 19 times in 20
	MeanRMSE                   float64 // of predicting each observation by the mean of all the others
}

// BeatsTheMean is false only where there are enough values, and enough variation, to tell.
func (r *Residuals) BeatsTheMean() bool {
	const fewest, leastGain = 20, 0.01
	own, baseline := r.RMSE, r.MeanRMSE
	if r.Classes != nil {
		own, baseline = math.Sqrt(r.Classes.Brier), math.Sqrt(r.Classes.Baseline.Brier)
	}
	return r.N < fewest || !(baseline > 0) || own < (1-leastGain)*baseline
}

// score takes each observation's CRPS, or nil, and the mean and the count of all the layer's values.
func (r *Residuals) score(crps []float64, mean float64, count int) Scores {
	var s Scores
	var x, y []float64
	for i, prediction := range r.Predicted {
		if math.IsNaN(prediction) {
			continue
		}
		residual := r.Observed[i] - prediction
		x, y = append(x, r.Observed[i]), append(y, prediction)
		s.RMSE, s.MAE, s.ME = s.RMSE+residual*residual, s.MAE+math.Abs(residual), s.ME+residual
		s.MeanRMSE += math.Pow((r.Observed[i]-mean)*float64(count)/float64(count-1), 2)
		if crps == nil {
			continue
		}
		s.CRPS += crps[i]
		if r.Inside[i] || residual == 0 {
			s.Coverage95++
		}
	}
	n := float64(len(x))
	s.N, s.RMSE, s.MAE, s.ME, s.MeanRMSE = len(x), math.Sqrt(s.RMSE/n), s.MAE/n, s.ME/n, math.Sqrt(s.MeanRMSE/n)
	s.Coverage95, s.CRPS, s.Correlation = s.Coverage95/n, s.CRPS/n, math.NaN()
	if len(x) == 0 || slices.Min(x) == slices.Max(x) {
		s.MeanRMSE = 0 // whatever the rounding of the mean
	} else if slices.Min(y) < slices.Max(y) {
		s.Correlation = stat.Correlation(x, y, nil)
	}
	if crps == nil {
		s.Coverage95, s.CRPS = math.NaN(), s.MAE
	}
	return s
}

// margin is two standard errors of the RMSE.
func (r *Residuals) margin(regions []int32) float64 {
	squares := floats.SubTo(make([]float64, len(r.Observed)), r.Observed, r.Predicted)
	floats.Mul(squares, squares)
	return MeanOf(squares, regions).Error / r.RMSE
}
