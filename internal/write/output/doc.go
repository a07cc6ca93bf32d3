// Package output streams a run's predictions to files, in bounded memory. The extension selects the format.
//
// A run calls Check before it reads anything, Create once it knows its Layout, Write for each Tile, WriteReport if
// an output IsReport, and Commit. Until Commit no file appears or changes; a deferred Abort covers every other way out.
//
// Conventions:
//   - A field is one quantity of one layer. A band is a field at one time and level.
//   - Targets are numbered from 0: a grid's row by row from the top, points in their given order.
//   - NaN means no value.
package output
