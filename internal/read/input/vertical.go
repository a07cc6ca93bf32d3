package input

import (
	"slices"

	"github.com/krigo/krigo/internal/base/spelling"
)

// verticalWords are the words in the names of columns that may be a third coordinate.
const verticalWords = "z zcoord depth depths elevation elev altitude alt height level rl from top mid midpoint pres pressure " +
	"tiefe teufe hohe hoehe profondeur profundidad profundidade profondita diepte cota"

// verticalColumn is a free column that is named like a depth and parts the many rows at each place, or none.
func (f file) verticalColumn(groups [][][]string) int {
	rows := 0
	for _, group := range groups {
		rows += len(group)
	}
	if 2*rows < len(f.Sample) || f.job.Data.Z != "" {
		return none
	}
	for column, name := range f.Columns {
		named := slices.ContainsFunc(append(words(name), nameKey(name)), func(word string) bool { return hasWord(verticalWords, word) })
		if !named || f.taken[column] != "" || !f.holdsNumbers(column) {
			continue
		}
		level := slices.DeleteFunc(slices.Clone(groups), func(group [][]string) bool { return differs(group, column) })
		if 2*len(level) < len(groups) {
			return column
		}
	}
	return none
}

// cureForDepths says how to use a vertical column.
func (f file) cureForDepths(column int) string {
	name := spelling.Quote(shortName(f, column))
	return "if " + name + " is a third coordinate, set data.z = " + name + `, with data.z_positive = "down" for a depth`
}
