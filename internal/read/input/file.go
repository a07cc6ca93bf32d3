package input

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/table"
)

const (
	none         = -1 // in place of a column
	cellsToJudge = 100
)

// file is a table whose columns are being given their parts.
type file struct {
	*table.Table
	job    *config.Job
	roles  []role
	taken  []string // by column, the key that has it
	angles []splitAngle
}

func open(ctx context.Context, job *config.Job, paths []string, options table.Options, notes *table.Notes) (file, error) {
	t, err := table.OpenAll(ctx, paths, options, notes)
	if err != nil {
		return file{}, err
	}
	f := file{Table: t, job: job, taken: make([]string, len(t.Columns))}
	for _, name := range t.Columns {
		f.roles = append(f.roles, roleOf(name))
	}
	for _, column := range t.IDs {
		f.roles[column] = stationRole
	}
	for _, column := range t.Auxiliary {
		f.roles[column] = cmp.Or(f.roles[column], auxiliaryRole)
	}
	f.findSplitAngles()
	return f, nil
}

// matches lists the columns that a name fits best.
func (f file) matches(name string) []int {
	full, bare := fullKey(name), nameKey(name)
	for _, same := range []func(header string) bool{
		func(header string) bool { return header == name },
		func(header string) bool { return strings.EqualFold(header, strings.TrimSpace(name)) },
		func(header string) bool { return full != "" && fullKey(header) == full },
		func(header string) bool { return full != "" && nameKey(header) == full },
		func(header string) bool { return bare != "" && fullKey(header) == bare },
	} {
		if found := f.where(func(column int) bool { return same(f.Columns[column]) }); len(found) > 0 {
			return found
		}
	}
	if number, err := strconv.Atoi(name); err == nil && f.Positional && number >= 1 && number <= len(f.Columns) {
		return []int{number - 1}
	}
	return nil
}

func (f file) has(name string) bool { return len(f.matches(name)) > 0 }

func (f file) where(is func(column int) bool) (columns []int) {
	for column := range f.Columns {
		if is(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// free lists the columns that no key has taken and whose name suggests one of the roles.
func (f file) free(roles ...role) []int {
	return f.where(func(column int) bool { return f.taken[column] == "" && slices.Contains(roles, f.roles[column]) })
}

func (f file) namesOf(columns []int) (names []string) {
	for _, column := range columns {
		names = append(names, f.Columns[column])
	}
	return names
}

// find returns the column that a key names.
func (f file) find(key, name string) (int, error) {
	switch found := f.matches(name); {
	case len(found) == 0:
		hint := ""
		if meant, ok := spelling.Nearest(name, f.Columns); ok {
			hint = " (did you mean " + spelling.Quote(meant) + "?)"
		}
		return none, f.job.Errorf(key, "%s has no column %s%s; name one of %s", f.Name, spelling.Quote(name), hint, spelling.List(f.Columns))
	case len(found) > 1:
		return none, f.job.Errorf(key, "%s fits several columns of %s: %s; spell one exactly, or give them different names",
			spelling.Quote(name), f.Name, spelling.List(f.namesOf(found)))
	default:
		return found[0], nil
	}
}

// take gives a key the column that it names. Only the third coordinate may serve twice, as a drift too.
func (f file) take(key, name string) (int, error) {
	column, err := f.find(key, name)
	switch {
	case err != nil:
		return none, err
	case f.taken[column] == "":
		f.taken[column] = key
	case f.taken[column] != "data.z" || key != "data.drift":
		return none, f.job.Errorf(key, "the column %s already serves as %s; name another", spelling.Quote(name), f.taken[column])
	}
	return column, nil
}

// takeAll is take for several names. It passes over a name that is empty.
func (f file) takeAll(key string, names ...string) (columns []int, err error) {
	for _, name := range names {
		if name == "" {
			continue
		}
		column, err := f.take(key, name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// cannotGuess is the error for a guess with no candidate or with several.
func (f file) cannotGuess(key, what string, candidates []int, cure string) error {
	doubt := "no column of " + f.Name + " looks like " + what
	if len(candidates) > 0 {
		doubt = "in " + f.Name + ", any of " + spelling.List(f.namesOf(candidates)) + " could be " + what
	}
	return f.job.Errorf(key, "%s; set this key (or use --set %s=NAME)%s. The columns are %s", doubt, key, cure, spelling.List(f.Columns))
}

// cells are the first of a column that are not missing.
func (f file) cells(column int) (cells []string) {
	for _, row := range f.Sample {
		if cell := row[column]; !f.IsMissing(cell) {
			cells = append(cells, cell)
			if len(cells) == cellsToJudge {
				break
			}
		}
	}
	return cells
}

func (f file) mostly(column int, is func(cell string) bool) bool {
	cells := f.cells(column)
	all := len(cells)
	return all > 0 && 2*len(slices.DeleteFunc(cells, is)) <= all
}

// holdsNumbers counts bounds such as <0.5 and formulas without a result, so that they are reported and do not hide their column.
func (f file) holdsNumbers(column int) bool {
	return f.mostly(column, func(cell string) bool {
		return table.IsNumber(strings.TrimLeft(cell, "<> ")) || table.IsAngle(cell) || table.IsUncalculated(cell)
	})
}

func (f file) holdsDates(column int) bool { return f.mostly(column, isWrittenDate) }

func (f file) holdsClocks(column int) bool {
	return f.mostly(column, func(cell string) bool { return strings.Contains(cell, ":") && isWrittenDate("2000-01-01 "+cell) })
}

// isWrittenDate leaves out the dates that are numbers too.
func isWrittenDate(cell string) bool {
	stamp, err := dates.Parse(cell, dates.DMY)
	if err != nil {
		stamp, err = dates.Parse(cell, dates.MDY)
	}
	const earliest, latest = -370 * 365 * dates.Day, 330 * 365 * dates.Day // 1600 to 2300: ids such as 0412-03 are no dates
	return err == nil && stamp.Millis > earliest && stamp.Millis < latest && !table.IsNumber(cell)
}
