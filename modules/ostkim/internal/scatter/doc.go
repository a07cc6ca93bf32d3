// Package scatter kriges from all of a set's observations, in dual form, without storing their matrix.
//
// With Γ the semivariances without the nugget, and R the nugget and the measurement errors on a diagonal, the
// weights w and the constant c solve
//
//	(R - Γ) w + c = z,    Σ w = 0
//
// and a prediction is c - Σ w γ. Conjugate gradients find them (iterate.go). Sums of semivariances come from a fast
// multipole method (accuracy.go, cloud.go, pairs.go, sums.go), and the preconditioner from local landmarks
// and a Vecchia factor (landmarks.go, precondition.go). Drift variables are kriged like layers, and then regressed on
// (drift.go). The variance is that of a smaller set that stands in for all (aggregate.go, cells.go, counts.go, variance.go).
//
// Conventions:
//   - A nil Session selects the Go engine.
//   - Observations are numbered in the order of the tree, and semivariances are counted in the variogram's Unit.
//   - A Solution and a Predictor are safe for concurrent use.
package scatter
