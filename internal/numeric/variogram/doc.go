// Package variogram compiles a model into the one form that the fit, the solvers and the kernels evaluate:
//
//	γ(h, u) = (A0 - A1 Time(u)) Space(h) + C1 Time(u) + Joint(h, TimeScale u)
//
// Conventions:
//   - Semivariances are counted in a Unit near the sill, so that single precision neither overflows nor vanishes.
//   - The semivariance at lag 0 is 0, except from a point of a block, which keeps the nugget.
//   - A Variogram and a Table never change, and are safe for concurrent use.
//   - cl/shapes.h and cl/variogram.h are the same on a device.
package variogram
