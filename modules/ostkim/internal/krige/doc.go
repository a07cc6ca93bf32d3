// Package krige builds and solves kriging and cokriging systems, on a device or on the host. modules/ostkim is its
// public face, and states the conventions.
//
// Systems are in increment form. With r the reference of a neighbourhood, 0 the target, f the drift and n the
// variance of an observation's measurement error,
//
//	A = | K  F |    K[i][j] = t(i) + t(j) - γ(i,j) + n(i) [i = j]    u[i] = t(i) + t(0) - γ(0,i), then f(0) - f(r)
//	    | F' 0 |    F[i]    = f(i) - f(r)                            y[i] = z(i) - z(r), then 0
//
// where t(i) is half the variance of the field at i less z(r). The prediction is z(r) + u·w for the dual weights
// w = A⁻¹y, and the variance is 2 t(0) - u'A⁻¹u. K is positive definite for any valid variogram, with a sill or
// without, so A factors without pivoting. The kinds of kriging differ in little:
//
//   - Ordinary: the reference is one of the observations, and t(i) = γ(i,r) + n(r)/2.
//   - Simple: the reference is the known mean, and t(i) is half the sill. A copy of the first observation stands in for it.
//   - Cokriging: γ is the pseudo cross variogram, and a drift marks each secondary variable.
//
// Small systems are solved many at a time, one a lane (batch.go), and large ones by a whole device (dense.go).
// goengine.go serves both on the host.
package krige
