package transform

import "math"

// Back takes scores to the original scale. It is safe for concurrent use.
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
	if t.NonNegative || t.Positive {
		b.low = min(max(b.low, 0), b.high)
	}
	if t.Ceiling > 0 {
		b.high = min(b.high, t.Ceiling)
	}
	if t.Kind == NormalScore {
		b.smoothed = newSmoothed(&t)
	}
	return b
}

func (b *Back) clamp(value float64) float64 { return min(max(value, b.low), b.high) }

func (b *Back) value(score float64) float64 { return b.clamp(b.transform.Value(score)) }

// moments are those of the value and its offset at a normal score, under a transform that is not Linear.
func (b *Back) moments(score, scoreVariance float64) (mean, variance float64) {
	switch b.transform.Kind {
	case Log:
		mean = math.Exp(score + scoreVariance/2)
		return mean, mean * mean * math.Expm1(scoreVariance)
	case NormalScore:
		return b.smoothed.moments(score, scoreVariance)
	default:
		return squareMoments(score, scoreVariance)
	}
}

// unbiasedMoments takes the mean from a kriged score with the variance that it lacks, so that it varies as the field
// does. Its image then has the field's mean (for the logarithm: Cressie, Statistics for Spatial Data, section 3.2.2).
//
// That holds over all fields of the model. In one field it may put the mean far outside the target's distribution, as
// where a smooth model has a vast sill. So the correction fades once it is large beside the deviation.
func (b *Back) unbiasedMoments(score, scoreVariance, lacking float64) (mean, variance float64) {
	const mostDeviations = 0.5
	if b.transform.Kind == Log {
		between := min(max(lacking, 0), scoreVariance) // puts the mean between the median and the distribution's own
		mean = math.Exp(score + between/2 + faded((lacking-between)/2, mostDeviations*math.Sqrt(scoreVariance)))
		return mean, mean * mean * math.Expm1(scoreVariance)
	}
	mean, variance = b.moments(score, scoreVariance)
	if lacking != scoreVariance {
		unbiased, _ := b.moments(score, max(lacking, 0))
		mean += faded(unbiased-mean, mostDeviations*math.Sqrt(variance))
	}
	return mean, variance
}

// faded is a shift up to some size, and falls back to 0 beyond it without a jump.
func faded(shift, size float64) float64 {
	if math.Abs(shift) <= size {
		return shift
	}
	return size * size / shift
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
