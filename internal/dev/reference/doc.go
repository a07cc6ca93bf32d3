// Package reference holds the papers' serial textbook methods, a target at a time, on kyroy/kdtree and gonum's LU.
//
// It is the oracle of the tests and the baseline of the experiments, so it shares no numerics with the engines: the
// covariances, the distances and the choice of neighbours are all written a second time here, for clarity and not
// for speed. It checks no input. Subpackage gstat holds the figures that it is itself checked against.
package reference
