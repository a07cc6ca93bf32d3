package input

import (
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// checkOneTable refuses two tables that stand side by side with their ids in different orders, if the columns in use
// lie in both. Read as one, each value would get another row's place.
func (f file) checkOneTable(c columns) error {
	const mostCandidates = 50
	used := slices.Concat(c.place, c.values, c.time, c.drift)
	if f.Geometry || c.wide || len(used) == 0 {
		return nil
	}
	ids := f.where(func(column int) bool {
		role := roleOf(withoutCounter(f.Columns[column]))
		return role == stationRole || role == labelRole || role == noRole && f.holdsWords(column)
	})
	ids = ids[:min(len(ids), mostCandidates)]
	for i, left := range ids {
		for _, right := range ids[i+1:] {
			border := f.borderBetween(left, right)
			if border == none || slices.Max(used) < border || slices.Min(used) >= border {
				continue
			}
			if row := f.firstMismatch(left, right); row != nil {
				return fault.Inputf("%s: holds two tables side by side, whose rows do not match: column %d, %s, has %s where column %d, %s, has %s; "+
					"move the table of coordinates to a sheet or file of its own, and name that in data.stations", f.Name,
					left+1, spelling.Quote(f.Columns[left]), spelling.Quote(row[left]), right+1, spelling.Quote(f.Columns[right]), spelling.Quote(row[right]))
			}
		}
	}
	return nil
}

// withoutCounter drops what programs add to a repeated name, as in "Well.1" and "well_2".
func withoutCounter(header string) string { return strings.TrimRight(header, "0123456789._ ") }

// borderBetween is where a second table would start: at an empty column, or where a name comes again. It may be none.
func (f file) borderBetween(left, right int) int {
	for column := left + 1; column < right; column++ {
		if name := f.Columns[column]; (name == "" || strings.HasPrefix(name, "Unnamed: ")) && len(f.cells(column)) == 0 {
			return column
		}
	}
	if nameKey(withoutCounter(f.Columns[left])) == nameKey(withoutCounter(f.Columns[right])) {
		return right
	}
	return none
}

// firstMismatch gives a row whose two ids differ, if one column lists each id once and the other has mostly the same ids.
func (f file) firstMismatch(left, right int) []string {
	isList := false
	var sets [2]map[string]bool
	for i, column := range []int{left, right} {
		cells := slices.DeleteFunc(f.sampleOf(column), f.IsMissing)
		sets[i] = idSet(cells)
		isList = isList || len(sets[i]) == len(cells)
	}
	shared := 0
	for id := range sets[0] {
		if sets[1][id] {
			shared++
		}
	}
	at := slices.IndexFunc(f.Sample, func(row []string) bool {
		return !f.IsMissing(row[left]) && !f.IsMissing(row[right]) && idKey(row[left]) != idKey(row[right])
	})
	if !isList || at < 0 || shared < 2 || 2*shared < min(len(sets[0]), len(sets[1])) {
		return nil
	}
	return f.Sample[at]
}
