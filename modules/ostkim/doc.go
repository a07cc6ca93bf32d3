// Package ostkim is the ordinary spatiotemporal kriging interpolation module of Zhang et al.: it solves the
// system of each neighbourhood once, and predicts at all the targets that share it. Spatial kriging is the case
// of one time.
//
// Systems are in increment form. With r the first observation of a neighbourhood, 0 the target and f the drift,
//
//	A = | K  F |    K[i][j] = γ(i,r) + γ(j,r) - γ(i,j)    u[i] = γ(i,r) + γ(0,r) - γ(0,i), then f(0) - f(r)
//	    | F' 0 |    F[i]    = f(i) - f(r)                 y[i] = z(i) - z(r), then 0
//
// the prediction is z(r) + u·w for the dual weights w = A⁻¹y, and the variance is 2γ(0,r) - u'A⁻¹u. K is positive
// definite for any valid variogram, with a sill or without, so A factors without pivoting.
//
// Conventions:
//   - A nil Session selects the Go engine.
//   - NaN is no value: the target is in no group, or its system is singular. Nothing is regularised.
//   - A system that is too ill-conditioned for single precision is solved again in double, on the host.
//   - A Kriger is safe for concurrent use.
package ostkim
