package input

import (
	"slices"

	"github.com/krigo/krigo/internal/read/crs"
)

// takeCoordinates finds the columns of x and y by their names, and guesses each whose name is empty.
func (f file) takeCoordinates(x, y string) (columns []int, err error) {
	columns = []int{none, none}
	names, keys := [2]string{x, y}, [2]string{"data.x", "data.y"}
	namesOthers := slices.ContainsFunc(slices.Concat(f.matches(x), f.matches(y)), func(column int) bool {
		return f.Columns[column] != "" && !slices.Contains(f.Axes, column)
	})
	for axis, name := range names {
		// The coordinates of a geometry and of an XYZ file go by any name.
		switch {
		case f.has(name) && name != "":
		case f.Axes != nil && !namesOthers:
			name = f.Columns[f.Axes[axis]]
		case f.isXYZ():
			name = f.Columns[axis]
		}
		if name != "" {
			if columns[axis], err = f.take(keys[axis], name); err != nil {
				return nil, err
			}
		}
	}
	if len(f.free(easting, longitude, northing, latitude)) == 0 {
		for _, pair := range centresFirst(f.Columns, coordinatePairs(f.Columns)) {
			f.markPair(pair[0], pair[1])
		}
	}
	for axis, roles := range [2][]role{{easting, longitude}, {northing, latitude}} {
		if columns[axis] != none {
			continue
		}
		candidates := slices.DeleteFunc(f.free(roles...), func(column int) bool { return slices.Contains(f.Axes, column) })
		if degrees, known := f.wantsDegrees(columns[1-axis]); known && len(candidates) > 1 {
			candidates = slices.DeleteFunc(candidates, func(column int) bool { return f.roles[column].isDegrees() != degrees })
		}
		if len(candidates) == 0 && len(f.matches("e")) == 1 && len(f.matches("n")) == 1 {
			candidates = f.matches("en"[axis : axis+1])
		}
		if len(candidates) != 1 {
			cure := ""
			if len(candidates) == 0 && f.job.Data.Stations == "" {
				cure = ", or name a file of the stations' coordinates in data.stations"
			}
			return nil, f.cannotGuess(keys[axis], [2]string{"x or longitude", "y or latitude"}[axis], candidates, cure)
		}
		columns[axis], f.taken[candidates[0]] = candidates[0], keys[axis]
	}
	f.markPair(columns[0], columns[1])
	return columns, nil
}

// isXYZ reports whether no name tells the coordinates, and there are too few columns to leave their order in doubt.
func (f file) isXYZ() bool {
	return f.Positional && len(f.Columns) >= 2 && len(f.Columns) <= 3 && f.holdsNumbers(0) && f.holdsNumbers(1) && !namesCoordinates(f.Columns)
}

// namesCoordinates reports whether the names of a header seem to include those of coordinates.
func namesCoordinates(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return roleOf(name) == easting || roleOf(name) == longitude }) ||
		len(coordinatePairs(names)) > 0
}

// wantsDegrees tells from the other coordinate, or from the CRS, which of two pairs of coordinates is meant.
func (f file) wantsDegrees(other int) (degrees, known bool) {
	if other != none {
		return f.roles[other].isDegrees(), true
	}
	system, _ := crs.Read(f.job.Data.CRS) // settleCRS reports the error
	return system.IsGeographic(), !system.IsZero()
}
