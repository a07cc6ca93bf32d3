package transform

import "math"

// CRPS returns the continuous ranked probability score of each target's distribution, given the value observed
// there (Gneiting and Raftery 2007). It is in the unit of the values, and the absolute error where the variance is 0.
// The targets must be points.
func (d *Distribution) CRPS(observed []float64) []float64 {
	b, t, k := d.Back, &d.transform, &d.kriged
	scores := make([]float64, len(observed))
	for i, value := range observed {
		deviation := math.Sqrt(k.Variance[i])
		switch {
		case deviation == 0:
			scores[i] = math.Abs(value - b.value(k.Mean[i]))
		case t.Linear():
			scores[i] = b.clampedNormalCRPS(k.Mean[i]-t.Offset, deviation, value)
		default:
			scores[i] = b.quantileLoss(k.Mean[i], deviation, value)
		}
	}
	return scores
}

// clampedNormalCRPS takes from the normal's score what its tails beyond the bounds add (Jordan, Krüger and Lerch 2019).
func (b *Back) clampedNormalCRPS(mean, deviation, observed float64) float64 {
	tail := func(z float64) float64 { // the integral of the squared distribution function, up to z
		if z < -farTail {
			return 0
		}
		return cdf(z)*(z*cdf(z)+2*pdf(z)) - cdf(math.Sqrt2*z)/math.SqrtPi
	}
	nearest := b.clamp(observed)
	z := (nearest - mean) / deviation
	whole := z*(2*cdf(z)-1) + 2*pdf(z) - 1/math.SqrtPi
	return math.Abs(observed-nearest) + deviation*max(whole-tail((b.low-mean)/deviation)-tail((mean-b.high)/deviation), 0)
}

// quantileLoss is the CRPS as twice the mean loss of the quantiles, over all probabilities.
func (b *Back) quantileLoss(mean, deviation, observed float64) float64 {
	nodes := coarseNodes
	if b.transform.Kind == NormalScore {
		nodes = fineNodes
	}
	var sum float64
	for _, node := range nodes {
		excess := b.value(mean+node.z*deviation) - observed
		if excess > 0 {
			sum += node.weight * (1 - node.probability) * excess
		} else {
			sum -= node.weight * node.probability * excess
		}
	}
	return 2 * sum
}

type lossNode struct{ z, probability, weight float64 }

// The loss has a kink, and a table has many. These rules keep the error below 0.3%.
var coarseNodes, fineNodes = trapezoidRule(16), trapezoidRule(64)

// trapezoidRule integrates over a normal distribution, with so many nodes a standard deviation.
func trapezoidRule(perUnit int) (nodes []lossNode) {
	const reach = 5
	for i := -reach * perUnit; i <= reach*perUnit; i++ {
		z := float64(i) / float64(perUnit)
		nodes = append(nodes, lossNode{z, cdf(z), pdf(z) / float64(perUnit)})
	}
	return nodes
}
