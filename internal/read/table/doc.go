// Package table reads rows and columns from text, workbooks, JSON and the formats of package vector.
//
// Open works out the format, the delimiter and the header from the start of a file. Read then streams the rest
// in blocks, several at a time, and keeps only the columns that were asked for. A workbook becomes text on
// the way, since people lay it out as freely. The other formats hand over numbers and dates as they store them.
//
// Conventions:
//   - Columns count from 0. Lines count from 1, and are a workbook's rows. Those of several files are numbered on; Place names them.
//   - NaN stands for a missing number.
//   - Whatever is guessed or skipped is in a Table's Notes. What could be read in two ways is an error.
//   - Errors name the key of the job that settles them.
package table
