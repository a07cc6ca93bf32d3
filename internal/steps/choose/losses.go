package choose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/modules/stdom"
)

// fewestToJudge is the number of tested values below which every choice stays on the plainer side.
const fewestToJudge = 20

// beyondChance is the number of standard errors that make a gain clear.
const beyondChance = 2

// losses are those of each tested observation, on the original scale. NaN marks one without a prediction.
type losses struct {
	crps, squares []float64
	standardised  []float64 // the errors in standard deviations, on the model's scale
	deviations    []float64 // that were predicted
	regions       []int32   // whose errors go together
	beatsTheMean  bool
}

func lossesOf(set *stdom.Set, layers []crossval.Residuals) *losses {
	l := &losses{}
	for _, r := range layers {
		l.crps, l.standardised = append(l.crps, r.EachCRPS...), append(l.standardised, r.Standardised...)
		l.regions = append(l.regions, crossval.Regions(set, r.Stations)...)
		for i, observed := range r.Observed {
			l.squares = append(l.squares, (observed-r.Predicted[i])*(observed-r.Predicted[i]))
			l.deviations = append(l.deviations, math.Sqrt(r.Variance[i]))
		}
		l.beatsTheMean = l.beatsTheMean || r.BeatsTheMean()
	}
	return l
}

func (l *losses) meanOf(values []float64) crossval.Estimate {
	return crossval.MeanOf(values, l.regions)
}

// gainOver is the share of a rival's CRPS that is saved. Each observation counts in the deviation that the two predicted
// for it, or the few largest values of skewed data would decide alone. That weight owes nothing to the value, so an
// honest distribution still does best.
func (l *losses) gainOver(rival *losses) crossval.Estimate {
	const leastDeviation = 0.1 // of the usual one
	deviations := floats.AddTo(make([]float64, len(l.crps)), l.deviations, rival.deviations)
	floats.AddConst(leastDeviation*l.meanOf(deviations).Mean, deviations)
	own, theirs := floats.DivTo(make([]float64, len(l.crps)), l.crps, deviations), floats.DivTo(make([]float64, len(l.crps)), rival.crps, deviations)
	return l.shareSaved(own, theirs)
}

// shareSaved is the mean by which own losses lie below a rival's, over the mean of those.
func (l *losses) shareSaved(own, rival []float64) crossval.Estimate {
	saved, whole := l.meanOf(floats.SubTo(make([]float64, len(own)), rival, own)), l.meanOf(rival).Mean
	saved.Mean, saved.Error = saved.Mean/whole, saved.Error/whole
	return saved
}

// clearlyBeats reports a gain beyond chance.
func (l *losses) clearlyBeats(rival *losses, leastGain float64) bool {
	return l.beats(rival, leastGain, beyondChance)
}

// beats reports a CRPS that is lower by some share and by so many standard errors, with an RMSE that is hardly higher.
// A candidate that predicts clearly more of the values wins whatever its errors.
func (l *losses) beats(rival *losses, leastGain, standardErrors float64) bool {
	const mostLoss = 0.1
	own, theirs := l.meanOf(l.crps), rival.meanOf(rival.crps)
	if own.Count < fewestToJudge || 10*own.Count < 9*theirs.Count {
		return false
	}
	if 10*theirs.Count < 9*own.Count {
		return true
	}
	gain, ofSquares := l.gainOver(rival), l.shareSaved(l.squares, rival.squares)
	return gain.Mean > max(leastGain, standardErrors*gain.Error) && -ofSquares.Mean <= min(ofSquares.Error+0.01, mostLoss)
}

// calibration returns the factor of the variance under which the 95% intervals hold, and the share that they hold
// without it. The factor is 1 where chance explains the misses.
func (l *losses) calibration() (scale, inside float64) {
	const promised, standardErrors = 0.95, 1
	limit := distuv.UnitNormal.Quantile((1 + promised) / 2)
	var sizes, holds []float64
	for _, z := range l.standardised {
		held := math.NaN()
		if !math.IsNaN(z) {
			sizes, held = append(sizes, math.Abs(z)), 0
		}
		if math.Abs(z) <= limit {
			held = 1
		}
		holds = append(holds, held)
	}
	held := l.meanOf(holds)
	if held.Count < fewestToJudge || held.Mean >= promised-standardErrors*held.Error {
		return 1, held.Mean
	}
	slices.Sort(sizes)
	scale = math.Pow(stat.Quantile(promised, stat.Empirical, sizes, nil)/limit, 2)
	if math.IsInf(scale, 0) {
		return 1, held.Mean // no factor widens a variance of 0
	}
	return math.Ceil(100*scale) / 100, held.Mean
}
