// Package crs describes coordinate reference systems, and moves coordinates from one to another.
//
// A table of the EPSG codes and the usual projections are built in. PROJ, where it is installed, is loaded for the
// other projections and for every change of datum.
//
// Conventions:
//   - x is the easting or the longitude, whatever order of axes the authority gives.
//   - Angles are degrees.
//   - Only the horizontal part of a system counts. Heights are never changed.
package crs
