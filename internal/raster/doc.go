// Package raster describes grids, and reads GeoTIFF and ESRI ASCII files.
//
// Conventions:
//   - A grid is north-up. Row 0 is on top, and cells are numbered row by row.
//   - An extent gives the outer edges of the cells. A value belongs to the centre of its cell.
//   - A cell holds its west and north edges. The last column and row hold their outer edges too.
//   - NaN means no value.
package raster
