// Package vector reads the tables that GIS programs and data frames save in binary form, and writes points to some.
//
// Shapefile, GeoPackage, Parquet and classic NetCDF are read here, and other formats through GDAL. Each becomes a
// Layer, which yields one Feature at a time.
//
// Conventions:
//   - Features count from 1 in messages.
//   - A cell is text. A number is in its shortest form with a decimal point, a date in ISO 8601, and no value is empty.
//   - Counts in a file are checked against the bytes that are there before memory is taken for them.
//   - Every error of reading is an input error in the sense of package fault, unless the context ended.
package vector
