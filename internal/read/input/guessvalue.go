package input

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/table"
)

func (f file) isValueCandidate(column int) bool {
	role := f.roles[column]
	return f.taken[column] == "" && f.Columns[column] != "" && f.holdsNumbers(column) &&
		(role == noRole || role == valueRole || role == auxiliaryRole || nameKey(f.Columns[column]) == "t")
}

// mayBeValueWithText reports whether a column that does not hold numbers may still be the one that is meant:
// it is empty so far, or has some numbers, numbers with units, or the words of a laboratory.
func (f file) mayBeValueWithText(column int) bool {
	name, role := f.Columns[column], f.roles[column]
	if f.taken[column] != "" || name == "" || role != noRole && role != valueRole || f.isRemark(column) || f.holdsNumbers(column) ||
		f.holdsDates(column) || f.holdsClocks(column) {
		return false
	}
	return role == valueRole || len(f.cells(column)) == 0 || f.mostly(column, isAnnotatedNumber) ||
		slices.ContainsFunc(f.Sample, func(row []string) bool { return table.IsNumber(row[column]) && !f.IsMissing(row[column]) })
}

func (f file) isRemark(column int) bool {
	return slices.ContainsFunc(words(f.Columns[column]), func(word string) bool { return hasWord(remarkWords, word) })
}

// isAnnotatedNumber reports whether a cell is such as 12 mm, ~3, ND or #DIV/0!.
func isAnnotatedNumber(cell string) bool {
	bare := strings.TrimLeft(cell, "<>≤≥=~≈$€£ ")
	unit := strings.TrimLeft(bare, "0123456789+-−.,' ")
	return table.IsNumber(strings.TrimSpace(strings.TrimSuffix(bare, unit))) && len(strings.Fields(unit)) <= 2 ||
		hasWord(noNumberWords, fullKey(cell))
}

// guessValue takes the one column of numbers that is left, leaving aside heights and flags if there is another.
func (f file) guessValue() (int, error) {
	all := f.where(f.isValueCandidate)
	main := slices.DeleteFunc(slices.Clone(all), func(column int) bool {
		return f.roles[column] == auxiliaryRole
	})
	if len(main) == 0 {
		main = all
	}
	main = append(main, f.where(f.mayBeValueWithText)...)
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
	return none, f.cannotGuess("data.value", "the value to map", main, cure)
}

// takenColumns are the columns that keys have so far, with some that may be values.
func (f file) takenColumns(values []int) columns {
	of := func(keys ...string) []int {
		return f.where(func(column int) bool { return slices.Contains(keys, f.taken[column]) })
	}
	return columns{place: of("data.x", "data.y"), station: of("data.station"), time: of("data.time"), values: values}
}
