// Package chebyshev is the far field of the fast sums of IDW and of kriging. A function of distance is smooth across a
// box that is far away, so a lattice of proxies at the roots of Chebyshev polynomials can stand in for the box's
// points (Fong and Darve 2009). The caller decides which boxes get how many proxies, and from how far they serve.
package chebyshev

import "math"

// MaxOrder is the most roots.
const MaxOrder = 18

// Basis is the Lagrange polynomials of some roots, on [-1, 1].
type Basis struct {
	Roots  []float64 // descending
	scales []float64 // the inverse slope of the monic polynomial at each
}

var bases = func() (byOrder [MaxOrder + 1]Basis) {
	for order := range byOrder {
		b := &byOrder[order]
		for i := range order {
			sin, cos := math.Sincos(math.Pi * (float64(i) + 0.5) / float64(order))
			b.Roots = append(b.Roots, cos)
			b.scales = append(b.scales, math.Ldexp(sin, order-1)/float64(order*(1-2*(i%2))))
		}
	}
	return byOrder
}()

// Of returns the basis of so many roots, which the caller must not change.
func Of(order int) *Basis { return &bases[order] }

// At returns each root's polynomial at x, in the given memory. That of order 1 is 1, whatever x is.
func (b *Basis) At(x float64, memory []float64) []float64 {
	values := memory[:len(b.Roots)]
	before, after := 1.0, 1.0
	for i, root := range b.Roots {
		values[i] = b.scales[i] * before
		before *= x - root
	}
	for i := len(values) - 1; i >= 0; i-- {
		values[i] *= after
		after *= x - b.Roots[i]
	}
	return values
}
