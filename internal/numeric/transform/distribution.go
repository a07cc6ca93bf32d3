package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Kriged is the normal distribution of the score at each of some targets. A block's score is the mean of its points'.
type Kriged struct {
	Mean     []float64
	Variance []float64 // may be nil for the Moments of a Linear transform
	// Correction is half the variance that Mean lacks beside the field, as in ostkim.Result. With it the mean of the
	// value is unbiased. Nil stands for half the variance of a point's score, which is right for simple kriging.
	Correction []float64
	// Within is the variance of the points' scores about their block's. It is nil for points, and under a Linear transform.
	Within []float64
}

// Scaled returns the distributions with each variance multiplied by a factor. It shares only the Mean with k.
func (k Kriged) Scaled(factors []float64) Kriged {
	for _, variances := range []*[]float64{&k.Variance, &k.Correction, &k.Within} {
		if *variances != nil {
			*variances = floats.MulTo(make([]float64, len(factors)), *variances, factors)
		}
	}
	return k
}

// Distribution is that of the value at each of some targets, on the original scale. Every figure of a map or of a
// cross-validation comes from it. Its methods tell nothing of its form, which is the image of one normal score.
type Distribution struct {
	*Back
	kriged Kriged
}

// Of returns the distribution that kriging has found.
func (b *Back) Of(k Kriged) *Distribution { return &Distribution{b, k} }

func (d *Distribution) ofBlocks() bool { return d.kriged.Within != nil }

func (d *Distribution) block(i int) block {
	return block{d.Back, d.kriged.Mean[i], math.Sqrt(d.kriged.Variance[i]), d.kriged.Within[i]}
}

// Moments returns the mean and the variance of each target's value. A Linear transform returns the kriged Variance
// itself, and where it changes nothing the kriged Mean.
func (d *Distribution) Moments() (mean, variance []float64) {
	t, k := &d.transform, &d.kriged
	if t.Linear() && t.Offset == 0 && !slices.ContainsFunc(k.Mean, func(score float64) bool { return score < d.low || score > d.high }) {
		return k.Mean, k.Variance
	}
	mean = make([]float64, len(k.Mean))
	if t.Linear() {
		for i, score := range k.Mean {
			mean[i] = d.withinEnds(score - t.Offset)
		}
		return mean, k.Variance
	}
	variance = make([]float64, len(k.Mean))
	for i := range k.Mean {
		mean[i], variance[i] = d.momentsAt(i)
		mean[i] = d.withinEnds(mean[i] - t.Offset)
	}
	return mean, variance
}

func (d *Distribution) withinEnds(mean float64) float64 {
	if d.transform.Positive {
		return max(mean, 0)
	}
	return d.transform.held(mean)
}

func (d *Distribution) momentsAt(i int) (mean, variance float64) {
	k := &d.kriged
	ofPoint := k.Variance[i]
	if d.ofBlocks() {
		ofPoint += k.Within[i]
	}
	lacking := ofPoint
	if k.Correction != nil {
		lacking = 2 * k.Correction[i]
	}
	if math.IsNaN(k.Mean[i] + ofPoint + lacking) {
		return math.NaN(), math.NaN()
	}
	mean, variance = d.unbiasedMoments(k.Mean[i], ofPoint, lacking)
	if d.ofBlocks() {
		variance = d.block(i).variance(mean)
	}
	return mean, variance
}

// Quantile returns the value that each target stays below with a probability between 0 and 1.
func (d *Distribution) Quantile(probability float64) []float64 {
	z := distuv.UnitNormal.Quantile(probability)
	quantiles := make([]float64, len(d.kriged.Mean))
	for i, score := range d.kriged.Mean {
		if d.ofBlocks() {
			quantiles[i] = d.clamp(d.block(i).at(z) - d.transform.Offset)
		} else {
			quantiles[i] = d.value(score + z*math.Sqrt(d.kriged.Variance[i]))
		}
	}
	return quantiles
}

// Exceeds returns the probability that each target's value is above a threshold.
func (d *Distribution) Exceeds(threshold float64) []float64 {
	limit := d.transform.limit(threshold)
	switch {
	case threshold < d.low:
		limit = math.Inf(-1)
	case threshold >= d.high:
		limit = math.Inf(1)
	}
	k := &d.kriged
	probabilities := make([]float64, len(k.Mean))
	for i, score := range k.Mean {
		if d.ofBlocks() && !math.IsInf(limit, 0) {
			probabilities[i] = d.block(i).exceeds(threshold + d.transform.Offset)
		} else if score != limit || k.Variance[i] != 0 {
			probabilities[i] = cdf((score - limit) / math.Sqrt(k.Variance[i]))
		}
	}
	return probabilities
}
