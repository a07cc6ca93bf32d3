// Package model defines the covariance models of space and of space-time, as variograms.
//
// Conventions:
//   - Ranges are gstat's: a shape is a function of r = distance / range.
//   - A nugget applies at every distance above 0, so a variogram is 0 at 0 and kriging is exact.
//   - Distances are in the unit of the coordinates, or metres for degrees. Durations are in the unit of the times.
//   - NaN in a number, and the empty string in a Shape or Type, leave that parameter open for a fit.
//     Only a model that passes Validate may be evaluated.
package model
