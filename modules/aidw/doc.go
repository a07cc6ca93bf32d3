// Package aidw is inverse distance weighting (IDW) and its adaptive form (AIDW), after Lu and Wong (2008) and
// Mei et al. (2015, 2016). A prediction is the mean of the observations under the weights 1 / distance^power.
// AIDW takes each target's power from the mean distance to its k nearest observations.
//
// Conventions:
//   - An Interpolator serves the observations of one time. A nil *host.Session selects the Go engine.
//   - A target on an observation gets that observation, exactly. A target with no observation to use gets NaN.
//   - Errors and tolerances are shares of the range of a layer's values.
//   - A Result depends on the targets of its call alone, so a tile gives the same bits whenever it is computed.
//   - Inside the package, coordinates and values are shifted and scaled to about 1, and an observation is known by
//     its position in the tree.
package aidw
