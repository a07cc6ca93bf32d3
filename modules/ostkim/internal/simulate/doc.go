// Package simulate draws the errors of kriging: fields with a mean of 0 and the covariance that the model leaves at
// the targets, given the data. Added to the kriged map, each is a conditional realisation.
//
// It is sequential simulation on one coarse-to-fine path, which starts with the data. The weights do not depend on the
// values, so they are solved once, and a sweep along the path serves a vector of realisations at a time. Where the mean
// is not known, each realisation first draws an error in the mean and the drift's coefficients.
//
// Conventions:
//   - A draw depends only on the seed, the layer, the realisation's number and the target's.
//   - A row is a target's place on the path. A point is a place on the path with the data counted in.
//   - A nil Session selects the Go engine.
//   - A Sampler is safe for concurrent use.
package simulate
