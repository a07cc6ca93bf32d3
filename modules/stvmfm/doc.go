// Package stvmfm is the spatiotemporal variogram model fitting module of Zhang et al.: it computes sample variograms
// and fits the parameters that a model leaves open.
//
// Conventions:
//   - A nil session selects the Go engine.
//   - The layers of a Set share one variogram. With drift, it is the variogram of the residuals.
//   - Results are deterministic, and change with the units of the data only by those units.
//   - Whatever the given model fixes is returned bit for bit.
//   - A Ratio of NaN is open: it is fitted where the Angle is given or Options.Anisotropy asks for it, and
//     otherwise the automatic fit decides. A Ratio of 0 is isotropic unless Options.Anisotropy is true.
//   - In three dimensions a VerticalRatio of NaN is always fitted. A Dip or Roll of NaN is for the automatic fit to
//     decide, and is otherwise 0.
//   - Set.Noise is no part of the variogram, sample or model.
//   - Fits leave out outliers, and Fit lists them. Sample takes every observation.
//   - Wrong options, and models that do not suit the data, give an error that matches krigo.ErrInput.
package stvmfm
