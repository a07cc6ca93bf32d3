// Package coregion fits a linear model of coregionalisation, for cokriging, and reads and writes its job keys.
//
// The fit maximises a composite Gaussian likelihood: the product of the exact likelihoods of some small blocks of
// observations (Varin, Reid and Firth 2011). Unlike sample cross variograms, that needs no places where the variables
// are measured together. Each matrix is the square L L' of a free triangle, so every model tried is valid.
//
// Conventions:
//   - Variable 0 is the value, and the secondary variables follow.
//   - The fit sees standardised values, so their units do not matter. It is deterministic.
//   - Whatever the job fixes is returned bit for bit.
package coregion
