package input

import (
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// repeatNames are the keys of columns that count repeats of one measurement.
const repeatNames = "rep replicate replication repeat repetition duplicate dup run trial"

func whereExample(column, cell string) string {
	return "data.where = { " + spelling.Quote(column) + " = " + spelling.Quote(cell) + " }"
}

// warnOfPartedDuplicates looks in the sample for an unused column that tells the rows of one place and time apart.
func (r *reader) warnOfPartedDuplicates(c columns) {
	f := r.file
	groups := f.duplicates(c)
	if len(groups) == 0 {
		return
	}
	if column := f.verticalColumn(groups); column != none {
		r.Noticef("%s: each place has several rows, which are merged into one; %s", f.Name, f.cureForDepths(column))
		return
	}
	for column, name := range f.Columns {
		role := f.roles[column]
		if f.taken[column] != "" || role != noRole && role != auxiliaryRole || hasWord(repeatNames, nameKey(name)) ||
			slices.Contains(c.values, column) || slices.Contains(r.where.columns(), column) || !tellsApart(groups, column) || f.holdsDates(column) {
			continue
		}
		first := groups[0][0][column]
		other := groups[0][slices.IndexFunc(groups[0], func(row []string) bool { return row[column] != first })][column]
		r.Warnf("%s: rows at the same place and time differ in the column %s, as in %s and %s, but are merged as duplicates; "+
			`keep the rows of one kind, as with %s, or set data.duplicates = "mean" if they are repeats`,
			f.Name, spelling.Quote(name), spelling.Quote(first), spelling.Quote(other), whereExample(name, first))
		return
	}
}

// duplicates are the groups of the sample's rows that have a value, and share a place and time.
func (f file) duplicates(c columns) (groups [][][]string) {
	if len(c.values) == 0 {
		return nil
	}
	keyColumns := slices.Concat(c.place, c.time)
	if len(c.place) == 0 {
		keyColumns = slices.Concat(c.station, c.time)
	}
	keyColumns = append(keyColumns, f.where(func(column int) bool {
		return f.taken[column] == "data.z" || f.taken[column] == partOfAnAngle || f.taken[column] == namesOfLayers
	})...)
	index := map[string]int{}
	cells := make([]string, len(keyColumns))
	for _, row := range f.Sample {
		for i, column := range keyColumns {
			cells[i] = row[column]
		}
		if f.IsMissing(row[c.values[0]]) || slices.ContainsFunc(cells, f.IsMissing) {
			continue
		}
		key := strings.Join(cells, "\x00")
		if group, seen := index[key]; seen {
			groups[group] = append(groups[group], row)
		} else {
			index[key], groups = len(groups), append(groups, [][]string{row})
		}
	}
	return slices.DeleteFunc(groups, func(group [][]string) bool { return len(group) < 2 })
}

func differs(group [][]string, column int) bool {
	return slices.ContainsFunc(group, func(row []string) bool { return row[column] != group[0][column] })
}

// tellsApart reports whether a column differs within each group, by cells that recur as kinds do and ids do not.
func tellsApart(groups [][][]string, column int) bool {
	kinds, rows := map[string]bool{}, 0
	for _, group := range groups {
		if !differs(group, column) {
			return false
		}
		for _, row := range group {
			kinds[row[column]] = true
		}
		rows += len(group)
	}
	return 2*len(kinds) <= rows
}

// warnOfRepeatedHeading tells of the first two columns of a wide table that stand for one station or time.
func (r *reader) warnOfRepeatedHeading(columns []int, what string, identity func(heading string) string) {
	f := r.file
	seen := map[string]int{}
	for _, column := range columns {
		key := identity(f.Columns[column])
		if first, repeated := seen[key]; repeated {
			r.Warnf("%s: the %s %s heads both column %d and column %d, so their values count as duplicates; correct a heading, or remove a column",
				f.Name, what, spelling.Quote(key), first+1, column+1)
			return
		}
		seen[key] = column
	}
}
