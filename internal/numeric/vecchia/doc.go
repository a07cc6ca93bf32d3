// Package vecchia conditions each point of a path on its nearest predecessors (Vecchia 1988):
//
//	z(i) - mean = Σ weight(i, j) (z(j) - mean) + an independent error of variance(i)
//
// This is a sparse factor of the inverse covariance, and also the plan of a sequential simulation. The steps are
// variogram.NewMetric, CoarseToFine, Predecessors and Weigh.
//
// Conventions:
//   - A place is east, north, up and time in a Set's Frame. A position is a place as a variogram.Metric sees it.
//   - From Predecessors on, points are numbered along the path.
//   - Noise and variances are counted in the variogram's Unit.
//   - A nil Session selects the Go engine.
package vecchia
