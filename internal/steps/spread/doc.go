// Package spread scales the kriging variance by the size of the errors nearby.
//
// Each observation is kriged from its nearest neighbours at other stations, and its error is squared in units of its
// own kriging variance. A target's factor is a weighted mean of those squares and of 1, the model's own claim.
// An error's weight falls smoothly to 0 at a distance set by the spacing of the data around it. So the factor has no
// seams, and is 1 far from the data, where errors at short range say little. For the same reason it
// scales no more of a variance than the errors themselves had.
//
// Such errors hold each station's lasting bias, which its own series reveals. So they say little of a gap in a series,
// and a target at a station is scaled by errors that were kriged with their own series too.
//
// Conventions:
//   - Distances are the model's: through its anisotropy, and with time scaled to distance.
//   - The factors depend on the data and the model alone, not on a job's neighbourhood, device or other targets.
package spread
