package crossval

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/method"
)

// Classes is the validation of a categorical layer, whose Observed and Predicted are numbers of classes.
type Classes struct {
	Names       []string
	Probability [][]float64 // by class, then as the Residuals' Rows
	ClassScores
	Baseline ClassScores // of predicting every observation by the classes' shares in the data
}

// ClassScores sum up the predictions of classes.
type ClassScores struct {
	ShareRight float64 // of the observations whose class was the likeliest
	Brier      float64 // the mean over the observations of the squared errors of all their probabilities, from 0 to 2
}

// add counts one observation. Its indicators are fractions where duplicates of different classes were merged.
func (s *ClassScores) add(probabilities, indicators []float64) {
	s.ShareRight += indicators[floats.MaxIdx(probabilities)]
	for class, p := range probabilities {
		s.Brier += p*p - 2*p*indicators[class] + indicators[class]
	}
}

// scoreClasses completes the residuals of some observations. Scores in the unit of a value do not apply.
func (r *Residuals) scoreClasses(out *method.LeftOut, observations []int32) {
	none := math.NaN()
	r.Scores = Scores{RMSE: none, MAE: none, ME: none, Correlation: none, Coverage95: none, CRPS: none, MeanRMSE: none}
	c := &Classes{}
	var shares []float64
	for class, indicators := range out.Indicators {
		shares = append(shares, stat.Mean(indicators, nil))
		c.Probability = append(c.Probability, indices.Pick(out.Probability[class], observations))
	}
	probabilities, seen := make([]float64, len(shares)), make([]float64, len(shares))
	for i, o := range observations {
		for class := range shares {
			probabilities[class], seen[class] = out.Probability[class][o], out.Indicators[class][o]
		}
		r.Observed[i] = float64(floats.MaxIdx(seen))
		if !math.IsNaN(r.Predicted[i]) {
			r.N++
			c.add(probabilities, seen)
			c.Baseline.add(shares, seen)
		}
	}
	for _, s := range []*ClassScores{&c.ClassScores, &c.Baseline} {
		s.ShareRight, s.Brier = s.ShareRight/float64(r.N), s.Brier/float64(r.N)
	}
	r.Classes = c
}
