package scatter

import (
	"math"
)

// probeDegree is that of the series from which orderFor reads an error.
const probeDegree = 32

var probeCosines = func() (cosines [2 * probeDegree]float64) {
	for i := range cosines {
		cosines[i] = math.Cos(math.Pi * float64(i) / probeDegree)
	}
	return cosines
}()

// orderFor is the least order that interpolates f on [-1, 1] to within a limit, judged by the tail of its Chebyshev
// series. Coefficients below a share of f, its own rounding, do not count. The order may be above chebyshev.MaxOrder.
func orderFor(f func(x float64) float64, limit, rounding float64) int {
	var values [probeDegree + 1]float64
	var greatest float64
	for i := range values {
		values[i] = f(probeCosines[i])
		greatest = max(greatest, math.Abs(values[i]))
	}
	values[0] /= 2
	values[probeDegree] /= 2
	var tail float64
	for degree := probeDegree; degree > 0; degree-- {
		var coefficient float64
		for i, v := range values {
			coefficient += v * probeCosines[i*degree%len(probeCosines)]
		}
		tail += max(0, math.Abs(coefficient)*2/probeDegree-rounding*greatest)
		if tail > limit {
			return degree + 1
		}
	}
	return 1
}
