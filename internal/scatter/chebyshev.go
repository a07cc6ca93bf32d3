package scatter

import (
	"math"
)

// maxOrder is the most proxies along one side of a box.
const maxOrder = 18

// chebyshev interpolates on [-1, 1] at the roots of a Chebyshev polynomial.
type chebyshev struct{ roots, scales []float64 }

var chebyshevs = func() (byOrder [maxOrder + 1]chebyshev) {
	for order := 1; order <= maxOrder; order++ {
		c := &byOrder[order]
		for i := range order {
			sin, cos := math.Sincos(math.Pi * (float64(i) + 0.5) / float64(order))
			c.roots = append(c.roots, cos)
			// The inverse slope of the monic polynomial at this root.
			c.scales = append(c.scales, math.Ldexp(sin, order-1)/float64(order*(1-2*(i%2))))
		}
	}
	return byOrder
}()

// lagrange sets basis to each root's Lagrange polynomial at x.
func (c *chebyshev) lagrange(basis []float64, x float64) {
	basis = basis[:len(c.roots)]
	product := 1.0
	for i, root := range c.roots {
		basis[i] = c.scales[i] * product
		product *= x - root
	}
	product = 1
	for i := len(basis) - 1; i >= 0; i-- {
		basis[i] *= product
		product *= x - c.roots[i]
	}
}

// probeDegree is that of the series from which orderFor reads an error.
const probeDegree = 32

var probeCosines = func() (cosines [2 * probeDegree]float64) {
	for i := range cosines {
		cosines[i] = math.Cos(math.Pi * float64(i) / probeDegree)
	}
	return cosines
}()

// orderFor is the least order that interpolates f on [-1, 1] to within a limit, judged by the tail of its Chebyshev
// series. Coefficients below a share of f, its own rounding, do not count. The order may be above maxOrder.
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
