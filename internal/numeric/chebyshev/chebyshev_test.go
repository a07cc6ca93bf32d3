package chebyshev

import (
	"math"
	"testing"
)

func TestPolynomialsBelowTheOrderAreExact(t *testing.T) {
	var memory [MaxOrder]float64
	for order := 1; order <= MaxOrder; order++ {
		f := func(x float64) float64 { return math.Pow((x+0.5)/1.5, float64(order-1)) }
		for _, x := range []float64{-1, -0.3, Of(order).Roots[0], 1} {
			var got float64
			for i, share := range Of(order).At(x, memory[:]) {
				got += share * f(Of(order).Roots[i])
			}
			if !(math.Abs(got-f(x)) < 1e-13) {
				t.Errorf("order %d at %g: %g, want %g", order, x, got, f(x))
			}
		}
	}
	if got := Of(1).At(math.NaN(), memory[:]); got[0] != 1 {
		t.Errorf("along a side of length 0: %v", got)
	}
}
