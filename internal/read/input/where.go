package input

import (
	"maps"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// conditions are the entries of data.where for one file.
type conditions []*condition

// bindWhere makes the conditions of those columns for which belongs holds.
func bindWhere(f file, belongs func(name string) bool) (bound conditions, err error) {
	where := f.job.Data.Where
	for _, name := range slices.Sorted(maps.Keys(where)) {
		if !belongs(name) {
			continue
		}
		c, err := newCondition(f, name, where[name])
		if err != nil {
			return nil, err
		}
		// A column of codes that picks rows is hardly the value.
		if len(c.OneOf) > 0 && f.roles[c.column] == noRole {
			f.roles[c.column] = auxiliaryRole
		}
		bound = append(bound, c)
	}
	return bound, nil
}

// narrowSample binds the conditions of the data file, and leaves the guesses only rows that they keep.
func (r *reader) narrowSample() (err error) {
	f := r.file
	r.where, err = bindWhere(f, func(name string) bool { return f.has(name) || r.job.Data.Stations == "" })
	if err != nil || len(r.where) == 0 {
		return err
	}
	r.keepSample()
	return nil
}

func (r *reader) keepSample() {
	f := r.file
	sample := slices.DeleteFunc(slices.Clone(f.Sample), func(row []string) bool {
		return slices.ContainsFunc(r.where, func(c *condition) bool {
			kept, _ := c.keeps(row[c.column]) // Read reports the error, with its line
			return !kept
		})
	})
	r.sampleExcluded = len(sample) == 0
	if !r.sampleExcluded {
		f.Sample = sample
	}
}

func (cs conditions) filters() (filters []table.Filter) {
	for _, c := range cs {
		filters = append(filters, table.Filter{Column: c.column, Keeps: c.keeps})
	}
	return filters
}

func (cs conditions) columns() (columns []int) {
	for _, c := range cs {
		columns = append(columns, c.column)
	}
	return columns
}

// review is called once every row has been judged.
func (cs conditions) review(rows int, notes *table.Notes) error {
	for _, c := range cs {
		if err := c.review(notes); err != nil {
			return err
		}
	}
	if rows == 0 && len(cs) > 0 {
		return errNothingKept(cs[0].file)
	}
	return nil
}

func errNothingKept(f file) error {
	return f.job.Errorf("data.where", "each condition keeps some rows, but no row of %s meets them all; loosen one", f.Name)
}

// exclude judges the stations. They all stay known, so that the rows of the others are not taken for mistakes.
func (s *stationFile) exclude(where conditions, cells []table.Text, lines []int32, notes *table.Notes) error {
	s.excluded = make([]bool, len(lines))
	for i, c := range where {
		for row, code := range cells[i].Codes {
			cell := cells[i].Values[code]
			kept, err := c.keeps(cell)
			if err != nil {
				return fault.Inputf("%s: column %s: %s %w", s.Place(int(lines[row])), spelling.Quote(s.Columns[c.column]), spelling.Quote(cell), err)
			}
			s.excluded[row] = s.excluded[row] || !kept
		}
	}
	return where.review(len(lines), notes)
}

// dropExcludedStations removes the rows of the stations that data.where does not keep.
func (r *reader) dropExcludedStations() error {
	if r.stations == nil || !slices.Contains(r.stations.excluded, true) {
		return nil
	}
	keep := make([]bool, len(r.X))
	for row, station := range r.Station {
		site := r.stations.ofStation[station]
		keep[row] = site == none || !r.stations.excluded[site]
		if !keep[row] {
			r.Excluded++
		}
	}
	if !slices.Contains(keep, true) {
		return errNothingKept(r.file)
	}
	r.keepRows(keep)
	return nil
}
