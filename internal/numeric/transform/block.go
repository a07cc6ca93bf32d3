package transform

import "math"

// block is the distribution of the mean value in a block, by the discrete Gaussian model (Matheron 1976): the block
// has a normal score, its points' scores scatter normally about that, and its value is the mean of their images.
// Its values include the transform's offset.
type block struct {
	back             *Back
	score, deviation float64 // of the block's score
	scatter          float64 // the variance of the points' scores about it
}

// at is the value where the block's score lies z standard deviations above its mean.
func (k block) at(z float64) float64 {
	if math.IsNaN(k.score + k.deviation) {
		return math.NaN()
	}
	mean, _ := k.back.moments(k.score+z*k.deviation, k.scatter)
	return mean
}

var varianceNodes = trapezoidRule(2)

// variance takes the mean too, as a lognormal variance follows its correction.
func (k block) variance(mean float64) float64 {
	if k.back.transform.Kind == Log {
		return mean * mean * math.Expm1(k.deviation*k.deviation)
	}
	var first, second float64
	median := k.at(0)
	for _, node := range varianceNodes {
		offset := k.at(node.z) - median
		first, second = first+node.weight*offset, second+node.weight*offset*offset
	}
	return max(second-first*first, 0)
}

// exceeds inverts at, by bisection.
func (k block) exceeds(threshold float64) float64 {
	const resolution = 1e-7
	low, high := -float64(farTail), float64(farTail)
	switch {
	case math.IsNaN(k.score + k.deviation):
		return math.NaN()
	case k.back.transform.Kind == Log && k.deviation > 0:
		return cdf((k.score + k.scatter/2 - math.Log(threshold)) / k.deviation)
	case k.at(low) > threshold:
		return 1
	case k.at(high) <= threshold:
		return 0
	}
	for high-low > resolution {
		if middle := (low + high) / 2; k.at(middle) > threshold {
			high = middle
		} else {
			low = middle
		}
	}
	return cdf(-high)
}
