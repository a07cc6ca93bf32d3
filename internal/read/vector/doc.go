// Package vector reads the tables that GIS programs and data frames save with types, and writes points to some.
//
// Shapefile, GeoPackage, Parquet, NetCDF, GeoJSON and JSON records are read here, and other formats through GDAL. Each becomes a
// Layer, which yields one Feature at a time.
//
// Conventions:
//   - Features count from 1 in messages.
//   - A cell has the type that the file states: a number, an instant or words.
//   - Counts in a file are checked against the bytes that are there before memory is taken for them.
//   - Every error of reading is an input error in the sense of package fault, unless the context ended.
package vector
