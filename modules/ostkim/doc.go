// Package ostkim is the ordinary spatiotemporal kriging interpolation module of Zhang et al.: it solves the
// system of each neighbourhood once, and predicts at all the targets that share it. Spatial kriging is the case
// of one time. docs/kriging.md has the formulas.
//
// Conventions:
//   - A nil Session selects the Go engine.
//   - NaN is no value: the target is in no group, or its system is singular. Nothing is regularised.
//   - A system that is too ill-conditioned for single precision is solved again in double, on the host.
//   - Where the Set has Noise, predictions and variances are those of the field without it.
//   - A Kriger is safe for concurrent use, and each Result belongs to its caller alone.
//
// Deprecated: only krigo itself needs this package. It keeps working, but programs should use package krigo.
package ostkim
