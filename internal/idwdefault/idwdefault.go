// Package idwdefault holds the defaults of IDW and adaptive IDW, for the module that applies them and for the
// code that plans and describes a run.
package idwdefault

// The defaults. Those of adaptive IDW are from Mei et al. (2015).
const (
	Power     = 2.0
	K         = 15
	RMax      = 2.0
	Tolerance = 1e-4 // as a share of the values' range
)

// Alphas returns the five powers, for the densest to the sparsest surroundings.
func Alphas() []float64 { return []float64{1.5, 2, 2.5, 3, 3.5} }
