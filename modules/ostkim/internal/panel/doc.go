// Package panel kriges from all stations at all times, under a product-sum or a separable model.
//
// Up to a constant, both covariances on the table of times by stations are one Kronecker product, so the precision Q
// of a full table costs two matrix products. Gaps are unknowns: conjugate gradients fill them with the values whose
// dual weights are 0, and maps are then products of times by stations by places. docs/series.md has the formulas.
//
// Conventions:
//   - A table has a row for each time and a column for each station.
//   - Covariances are counted in the sill of the model's product term, and values in their range.
//   - A nil Session selects the Go engine.
//   - What single precision cannot serve is done again in double, on the host, and counted.
//   - A Solution and a Predictor are safe for concurrent use.
package panel
