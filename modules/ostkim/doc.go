// Package ostkim is the ordinary spatiotemporal kriging interpolation module of Zhang et al. Every kriging solve and
// simulation of krigo is here. Spatial kriging is the case of one time. docs/kriging.md has the formulas.
//
//   - A [Kriger] factorises the system of each neighbourhood once, for all the targets that share it.
//   - A [Cokriger] does so with secondary variables.
//   - [Solve] kriges from all the data by iteration, where one system is too large to factorise.
//   - [Choose] picks among these solvers.
//   - A [Sampler] draws the errors of a conditional simulation.
//
// Conventions:
//   - A nil Session selects the Go engine.
//   - NaN is no value: the target is in no group, or its system is singular. Nothing is regularised.
//   - A system that is too ill-conditioned for single precision is solved again in double, on the host.
//   - Where the Set or the model has Noise, predictions and variances are those of the field without it.
//   - Every type is safe for concurrent use, and each Result belongs to its caller alone.
package ostkim
