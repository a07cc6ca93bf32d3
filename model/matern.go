package model

import "math"

// maternCorrelation is 2^(1-v) / Gamma(v) r^v K_v(r).
func maternCorrelation(v, r float64) float64 {
	if r < 1e-150 {
		return 1
	}
	if r > 100*maxSmoothness {
		return 0 // to the last bit; far beyond, the quadrature's step would vanish
	}
	if r < 1 && v < 10 && math.Abs(v-math.Round(v)) > 0.01 {
		return maternBySeries(v, r)
	}
	return maternByRecurrence(v, r)
}

// maternByRecurrence climbs to v from an order in (0, 1] by the recurrence of K, written for the correlations
// themselves, which stay within [0, 1] where K and Gamma would overflow.
func maternByRecurrence(v, r float64) float64 {
	steps := math.Ceil(v) - 1
	order := v - steps
	k0, k1 := scaledBesselK(order, r)
	front := 2 * math.Pow(r/2, order) / math.Gamma(order)
	lower, upper := front*k0, front*r/(2*order)*k1
	logScale := -r
	for range int(steps) {
		order++
		lower, upper = upper, upper+r*r/(4*order*(order-1))*lower
		if upper > 1e100 {
			logScale += math.Log(upper)
			lower, upper = lower/upper, 1
		}
	}
	return min(1, lower*math.Exp(logScale))
}

// maternBySeries writes K_v as the difference of the ascending series of I_(-v) and I_v (Abramowitz and Stegun, 9.6.2
// and 9.6.10). Below r = 1 that is several times quicker than the integral. The two cancel where v is nearly whole.
func maternBySeries(v, r float64) float64 {
	q := r * r / 4
	even, fractional := 1.0, math.Gamma(1-v)/math.Gamma(1+v)*math.Pow(q, v)
	rise := fractional
	for k := 1.0; k <= v+1 || math.Abs(even)+math.Abs(fractional) > 1e-18; k++ {
		even *= q / (k * (k - v))
		fractional *= q / (k * (k + v))
		rise += fractional - even
	}
	return min(1, 1-rise)
}

// scaledBesselK returns exp(x) K_v(x) and exp(x) K_(v+1)(x) for v in (0, 1]. The integrand of
// K_v(x) = ∫ exp(-x cosh t) cosh(v t) dt decays doubly exponentially, so the trapezoid rule is exact to rounding.
func scaledBesselK(v, x float64) (k0, k1 float64) {
	step := min(0.22, 0.55/math.Sqrt(x))
	growHalf, growOrder := math.Exp(step/2), math.Exp(v*step)
	half, low := 1.0, 1.0 // exp(t/2) and exp(v t)
	k0, k1 = 0.5, 0.5
	for {
		half *= growHalf
		low *= growOrder
		sinh := half - 1/half
		exponent := x * sinh * sinh / 2
		if !(exponent < 50) {
			return k0 * step, k1 * step
		}
		weight, high := math.Exp(-exponent)/2, low*half*half
		k0 += weight * (low + 1/low)
		k1 += weight * (high + 1/high)
	}
}
