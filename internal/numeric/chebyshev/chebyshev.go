// Package chebyshev interpolates on [-1, 1] at the roots of a Chebyshev polynomial. The fast sums of IDW and of
// kriging place their proxies there.
package chebyshev

import "math"

// MaxOrder is the most roots.
const MaxOrder = 18

// Basis is the Lagrange polynomials of some roots.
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
