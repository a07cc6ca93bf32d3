package input

import (
	"slices"
	"strings"
)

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
		return nil, f.cannotGuess("data.time", "the time", written, cure)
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
		return nil, f.cannotGuess("data.time", "the time", candidates, cure)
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
