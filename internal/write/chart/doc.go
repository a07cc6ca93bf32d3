// Package chart holds what the PNG maps and the report's plots share: scales, ticks, labels and colours.
//
// The colour ramps change steadily in lightness, so they read the same in grey and with any colour blindness.
package chart
