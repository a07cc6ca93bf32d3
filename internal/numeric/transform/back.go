package transform

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Kriged is the normal distribution of the score at each of some targets.
type Kriged struct {
	Mean     []float64
	Variance []float64 // may be nil for the Moments of a Linear transform
	// Correction is half the variance that Mean lacks beside the field, as in ostkim.Result. With it the mean of the
	// value is unbiased. Nil stands for half of Variance, which is right for simple kriging.
	Correction []float64
}

// Scaled returns the distributions with each variance multiplied by a factor. It shares only the Mean with k.
func (k Kriged) Scaled(factors []float64) Kriged {
	k.Variance = floats.MulTo(make([]float64, len(factors)), k.Variance, factors)
	if k.Correction != nil {
		k.Correction = floats.MulTo(make([]float64, len(factors)), k.Correction, factors)
	}
	return k
}

// Back takes kriged distributions to the original scale. It is safe for concurrent use.
type Back struct {
	transform Transform
	low, high float64
	smoothed  *smoothed // of NormalScore
}

// Unbounded are the bounds that hold nothing back.
var Unbounded = [2]float64{math.Inf(-1), math.Inf(1)}

// Back prepares the way back; keep the result, which learns as it is used. Quantiles, probabilities and the CRPS are
// those of a value that is clamped to the bounds. Moments leaves the bounds to its caller.
func (t Transform) Back(bounds [2]float64) *Back {
	b := &Back{transform: t, low: bounds[0], high: bounds[1]}
	if t.Kind == NormalScore {
		b.smoothed = newSmoothed(&t)
	}
	return b
}

// Moments returns the mean and the variance of each target's value. A Linear transform returns k's own Variance,
// and where it changes nothing k's own Mean.
func (b *Back) Moments(k Kriged) (mean, variance []float64) {
	t := &b.transform
	if t.Linear() && t.Offset == 0 && !t.NonNegative {
		return k.Mean, k.Variance
	}
	mean = make([]float64, len(k.Mean))
	if t.Linear() {
		for i, score := range k.Mean {
			mean[i] = t.Value(score)
		}
		return mean, k.Variance
	}
	variance = make([]float64, len(k.Mean))
	for i, score := range k.Mean {
		lacking := k.Variance[i]
		if k.Correction != nil {
			lacking = 2 * k.Correction[i]
		}
		mean[i], variance[i] = b.moments(score, k.Variance[i], lacking)
		mean[i] -= t.Offset
		if t.NonNegative {
			mean[i] = max(mean[i], 0)
		}
	}
	return mean, variance
}

// moments adds the lacking variance to the kriged score, which then varies as the field does. So its image has the
// field's mean under any transform (for the logarithm: Cressie, Statistics for Spatial Data, section 3.2.2).
func (b *Back) moments(score, scoreVariance, lacking float64) (mean, variance float64) {
	if math.IsNaN(score + scoreVariance + lacking) {
		return math.NaN(), math.NaN()
	}
	if b.transform.Kind == Log {
		mean = math.Exp(score + lacking/2)
		return mean, mean * mean * math.Expm1(scoreVariance)
	}
	moments := squareMoments
	if b.transform.Kind == NormalScore {
		moments = b.smoothed.moments
	}
	mean, variance = moments(score, scoreVariance)
	if lacking != scoreVariance {
		mean, _ = moments(score, max(lacking, 0))
	}
	return mean, variance
}

// farTail is the number of standard deviations beyond which a normal distribution holds nothing that counts.
const farTail = 6

// squareMoments are those of max(Y, 0)², for a normal Y with mean m and variance v.
func squareMoments(m, v float64) (mean, variance float64) {
	const oneSided = 5 // standard deviations from 0, beyond which the other side changes the ninth digit
	switch {
	case m*m < oneSided*oneSided*v:
	case m > 0:
		return m*m + v, 2 * v * (2*m*m + v)
	default:
		return 0, 0
	}
	s := math.Sqrt(v)
	positive, density := cdf(m/s), pdf(m/s)
	mean = (m*m+v)*positive + m*s*density
	fourth := (m*m*(m*m+6*v)+3*v*v)*positive + m*s*(m*m+5*v)*density
	return max(mean, 0), max(fourth-mean*mean, 0)
}

func cdf(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

func pdf(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

func (b *Back) value(score float64) float64 { return min(max(b.transform.Value(score), b.low), b.high) }

// Quantile returns the value that each target stays below with a probability between 0 and 1.
func (b *Back) Quantile(k Kriged, probability float64) []float64 {
	z := distuv.UnitNormal.Quantile(probability)
	quantiles := make([]float64, len(k.Mean))
	for i, score := range k.Mean {
		quantiles[i] = b.value(score + z*math.Sqrt(k.Variance[i]))
	}
	return quantiles
}

// Exceeds returns the probability that each target's value is above a threshold.
func (b *Back) Exceeds(k Kriged, threshold float64) []float64 {
	limit := b.transform.limit(threshold)
	switch {
	case threshold < b.low:
		limit = math.Inf(-1)
	case threshold >= b.high:
		limit = math.Inf(1)
	}
	probabilities := make([]float64, len(k.Mean))
	for i, score := range k.Mean {
		if score != limit || k.Variance[i] != 0 {
			probabilities[i] = cdf((score - limit) / math.Sqrt(k.Variance[i]))
		}
	}
	return probabilities
}
