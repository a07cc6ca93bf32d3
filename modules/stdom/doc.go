// Package stdom is the spatiotemporal data organisation module of Zhang et al.: it turns rows of measurements
// into a station by time index.
//
// Conventions:
//   - A station is a distinct location. Stations are numbered by x, y and z, and a station's observations by time,
//     so a lower number wins every tie and the order of the rows never matters.
//   - Spatial data is the case of one time, 0.
//   - A Set holds no missing value. Layers that lack different values go into different Sets.
//   - Every distance is Euclidean in a Set's Frame.
//   - A Set is never changed once built, so goroutines may share it.
package stdom
