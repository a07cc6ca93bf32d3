package input

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/crs"
	"github.com/krigo/krigo/internal/table"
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
		for _, pair := range coordinatePairs(f.Columns) {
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
			return nil, f.unsure(keys[axis], [2]string{"x or longitude", "y or latitude"}[axis], candidates, cure)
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

// guessTime returns no columns if the data seems to have no times.
func (f file) guessTime(valueNamed bool) ([]int, error) {
	const cure = `, or set it to "none" for a map without time`
	written := f.where(func(column int) bool { return f.taken[column] == "" && f.holdsDates(column) })
	named := slices.DeleteFunc(f.free(timeRole), func(column int) bool {
		isUnused := slices.Contains(f.Auxiliary, column) && len(f.cells(column)) == 0 // as KML's timestamp mostly is
		return isUnused || !f.holdsDates(column) && (f.holdsClocks(column) || !f.mayBeTime(column, valueNamed))
	})
	if both := slices.DeleteFunc(slices.Clone(written), func(c int) bool { return !slices.Contains(named, c) }); len(both) > 0 {
		written = both
	}
	parts := f.calendarParts()
	switch {
	case len(written) > 1:
		return nil, f.unsure("data.time", "the time", written, cure)
	case len(written) == 1:
		return f.withTimeOfDay(written[0]), nil
	case len(parts) > 1:
		return parts, nil
	}
	candidates := append(named, f.free(yearRole, monthRole, dayRole, hourRole, minuteRole, secondRole)...)
	if dated := slices.IndexFunc(candidates, func(c int) bool { return namesDate(f.Columns[c]) }); dated >= 0 {
		return f.withTimeOfDay(candidates[dated]), nil
	}
	if len(candidates) > 1 {
		return nil, f.unsure("data.time", "the time", candidates, cure)
	}
	return candidates, nil
}

func namesDate(header string) bool {
	key := nameKey(header)
	return strings.Contains(key, "date") || strings.Contains(key, "datum") || key == "fecha"
}

// mayBeTime weighs a column named t, which is often a temperature: as a time it repeats or rises, beside a value.
func (f file) mayBeTime(column int, valueNamed bool) bool {
	if nameKey(f.Columns[column]) != "t" {
		return true
	}
	if !valueNamed && len(f.where(func(c int) bool { return c != column && f.isValueCandidate(c) })) == 0 {
		return false
	}
	if f.job.TimeKey() != "" {
		return true
	}
	notation := f.Notation(column)
	whole, rising, last := true, true, 0.0
	for i, cell := range f.cells(column) {
		value, _ := notation.Number(cell)
		whole, rising, last = whole && value == float64(int64(value)), rising && (i == 0 || value >= last), value
	}
	return rising || whole && f.Columns[column] == "t"
}

// calendarParts are the columns year, month, day and so on, as far as each is there once.
func (f file) calendarParts() (parts []int) {
	for part := yearRole; part <= secondRole; part++ {
		found := f.free(part)
		if len(found) != 1 {
			break
		}
		parts = append(parts, found[0])
	}
	if clocks := f.where(f.holdsClocks); len(parts) == 3 && len(clocks) == 1 {
		return append(parts, clocks[0])
	}
	return parts
}

func (f file) withTimeOfDay(date int) []int {
	if f.mostly(date, func(cell string) bool { return strings.Contains(cell, ":") }) {
		return []int{date}
	}
	clocks := f.where(func(column int) bool {
		return f.taken[column] == "" && column != date && (f.roles[column] == hourRole || f.holdsClocks(column) ||
			nameKey(f.Columns[column]) == "time" && f.holdsNumbers(column))
	})
	if len(clocks) != 1 {
		return []int{date}
	}
	if minutes := f.free(minuteRole); len(minutes) == 1 && !f.holdsClocks(clocks[0]) {
		return []int{date, clocks[0], minutes[0]}
	}
	return []int{date, clocks[0]}
}

func (f file) isValueCandidate(column int) bool {
	role := f.roles[column]
	return f.taken[column] == "" && f.Columns[column] != "" && f.holdsNumbers(column) &&
		(role == noRole || role == valueRole || role == asideRole || nameKey(f.Columns[column]) == "t")
}

// mayBeSpoiltValue reports whether a column that does not hold numbers may still be the one that is meant:
// it is empty so far, or has some numbers, numbers with units, or the words of a laboratory.
func (f file) mayBeSpoiltValue(column int) bool {
	name, role := f.Columns[column], f.roles[column]
	if f.taken[column] != "" || name == "" || role != noRole && role != valueRole || f.isRemark(column) || f.holdsNumbers(column) ||
		f.holdsDates(column) || f.holdsClocks(column) {
		return false
	}
	return role == valueRole || len(f.cells(column)) == 0 || f.mostly(column, isSpoiltNumber) ||
		slices.ContainsFunc(f.Sample, func(row []string) bool { return table.IsNumber(row[column]) && !f.IsMissing(row[column]) })
}

func (f file) isRemark(column int) bool {
	return slices.ContainsFunc(words(f.Columns[column]), func(word string) bool { return hasWord(remarkWords, word) })
}

// isSpoiltNumber reports whether a cell is such as 12 mm, ~3, ND or #DIV/0!.
func isSpoiltNumber(cell string) bool {
	bare := strings.TrimLeft(cell, "<>≤≥=~≈$€£ ")
	unit := strings.TrimLeft(bare, "0123456789+-−.,' ")
	return table.IsNumber(strings.TrimSpace(strings.TrimSuffix(bare, unit))) && len(strings.Fields(unit)) <= 2 ||
		hasWord(noNumberWords, fullKey(cell))
}

// guessValue takes the one column of numbers that is left, leaving aside heights and flags if there is another.
func (f file) guessValue() (int, error) {
	all := f.where(f.isValueCandidate)
	main := slices.DeleteFunc(slices.Clone(all), func(column int) bool {
		return f.roles[column] == asideRole
	})
	if len(main) == 0 {
		main = all
	}
	main = append(main, f.where(f.mayBeSpoiltValue)...)
	slices.Sort(main)
	stem, _, _ := strings.Cut(filepath.Base(f.Name), ".")
	named := slices.DeleteFunc(slices.Clone(main), func(column int) bool {
		return f.roles[column] != valueRole && nameKey(f.Columns[column]) != fullKey(stem)
	})
	for _, candidates := range [][]int{main, named} {
		if len(candidates) == 1 {
			f.taken[candidates[0]] = "data.value"
			return candidates[0], nil
		}
	}
	cure := ""
	if z := f.verticalColumn(f.duplicates(f.takenColumns(main))); z != none {
		cure = "; " + f.cureForDepths(z)
	}
	if len(main) == 0 && len(f.wordColumns()) > 0 {
		cure = ", or to map classes " + cureForClasses
	}
	return none, f.unsure("data.value", "the value to map", main, cure)
}

// takenColumns are the columns that keys have so far, with some that may be values.
func (f file) takenColumns(values []int) columns {
	of := func(keys ...string) []int {
		return f.where(func(column int) bool { return slices.Contains(keys, f.taken[column]) })
	}
	return columns{place: of("data.x", "data.y"), station: of("data.station"), time: of("data.time"), values: values}
}

// guessStation returns none if no column names stations. It picks an id before a name.
func (f file) guessStation(timed bool) int {
	candidates := f.free(stationRole)
	if len(candidates) == 0 && timed {
		candidates = slices.DeleteFunc(f.free(labelRole), func(column int) bool { return !hasWord("id code name wmo", nameKey(f.Columns[column])) })
	}
	if len(candidates) == 0 {
		return none
	}
	isName := func(column int) int { return strings.Count(nameKey(f.Columns[column]), "name") }
	return slices.MinFunc(candidates, func(a, b int) int { return cmp.Compare(isName(a), isName(b)) })
}
