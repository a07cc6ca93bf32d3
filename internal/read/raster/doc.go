// Package raster describes grids, and reads the cells of a raster that a run needs. It reads GeoTIFF and ESRI ASCII
// files itself, with what lies beside them, and other formats through GDAL's programs. NetCDF needs no GDAL.
//
// Conventions:
//   - A grid is north-up. Row 0 is on top, and cells are numbered row by row.
//   - An extent gives the outer edges of the cells. A value belongs to the centre of its cell.
//   - A cell holds its west and north edges. The last column and row hold their outer edges too.
//   - In a rectangle of cells, X counts columns and Y rows.
//   - NaN means no value.
package raster
