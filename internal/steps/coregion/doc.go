// Package coregion puts the variables of cokriging on their scales, has modules/stvmfm fit their linear model of
// coregionalisation, and reads and writes its job keys. Variable 0 is the value, and the secondary variables follow.
package coregion
