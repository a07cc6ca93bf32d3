package input

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// readStationColumns reads a table with a row for each time and a column for each station.
func (r *reader) readStationColumns(ctx context.Context) (err error) {
	f := r.file
	c := columns{wide: true}
	for column, name := range f.Columns {
		if _, found := r.stations.find(name); found && !slices.Contains(r.job.Data.Time, name) {
			c.values, f.taken[column] = append(c.values, column), "a station"
		}
	}
	if c.time, err = r.takeTime(true); err != nil {
		return err
	}
	if len(c.time) == 0 && len(f.Sample) > 1 && len(r.job.Data.Time) == 0 {
		return f.cannotGuess("data.time", "the time", nil, "")
	}
	for _, column := range f.where(func(column int) bool { return f.taken[column] == "" && f.Columns[column] != "" }) {
		if f.holdsNumbers(column) && f.roles[column] == noRole {
			return r.stations.unknown(f.Name, f.Columns[column])
		}
		r.Noticef("%s: the column %s is left out, since it is no station of %s", f.Name, spelling.Quote(f.Columns[column]), r.stations.Name)
	}
	r.warnOfRepeatedHeading(c.values, "station", func(heading string) string {
		row, _ := r.stations.find(heading)
		return r.stations.ids[row]
	})
	body, err := r.readBody(ctx, c)
	if err != nil {
		return err
	}
	row, column := r.melt(c.values, body.Numbers)
	r.lines, r.StationIDs, r.Station = indices.Pick(body.Lines, row), f.namesOf(c.values), column
	if err := r.join(); err != nil {
		return err
	}
	for _, name := range r.externalDrift() {
		if r.stations.drift[name] == nil {
			return r.job.Errorf("data.drift", "%s has no column %s; name one of %s", r.stations.Name, spelling.Quote(name), spelling.List(r.stations.Columns))
		}
		r.Drift = append(r.Drift, Column{Name: name, Values: r.fromStations(r.stations.drift[name])})
	}
	r.placeExtras()
	if len(c.time) == 0 {
		return nil
	}
	var ofRow []float64
	if r.times, ofRow, err = newTimeReader(f, c.time, body.Lines, &r.Notes).read(ctx, body.Texts); err == nil {
		r.Time = indices.Pick(ofRow, row)
	}
	return err
}

// dateColumns are those whose name is a date or a year.
func (f file) dateColumns() []int {
	return f.where(func(column int) bool {
		name := f.Columns[column]
		isYear := len(name) == 4 && name >= "1600" && name < "2300" && isDigits(name)
		return f.taken[column] == "" && (isYear || isWrittenDate(name))
	})
}

func (r *reader) hasDateColumns() bool {
	given := r.job.Data
	return len(given.Time) == 0 && len(given.Value) <= 1 && !slices.ContainsFunc(given.Value, r.file.has) && len(r.file.dateColumns()) > 1
}

// readDateColumns reads a table with a row for each station and a column for each time.
func (r *reader) readDateColumns(ctx context.Context) error {
	f := r.file
	c := columns{values: f.dateColumns(), wide: true}
	if len(c.values) == 0 {
		return r.job.Errorf("data.layout", "a table with a column for each station needs their coordinates; name that file in data.stations")
	}
	if err := r.takeStationFacts(&c); err != nil {
		return err
	}
	r.guessStation(&c, true)
	r.warnOfRepeatedHeading(c.values, "time", strings.ToLower)
	body, err := r.readBody(ctx, c)
	if err != nil {
		return err
	}
	values, err := r.keepStationFacts(c, body)
	if err != nil {
		return err
	}
	row, column := r.melt(c.values, values)
	r.lines, r.X, r.Y = indices.Pick(r.lines, row), indices.Pick(r.X, row), indices.Pick(r.Y, row)
	if r.Station != nil {
		r.Station = indices.Pick(r.Station, row)
	}
	for i := range r.Drift {
		r.Drift[i].Values = indices.Pick(r.Drift[i].Values, row)
	}
	r.placeExtras()
	r.Names.Time = "time"
	if len(r.job.Data.Time) > 0 {
		r.Names.Time = r.job.Data.Time[0]
	}
	header := newTimeReader(f, nil, nil, &r.Notes)
	header.place = func(int) string { return f.Name + ": the header" }
	r.times, r.Time, err = header.read(ctx, []table.Text{{Values: f.namesOf(c.values), Codes: column, Notation: f.Notation(c.values[0])}})
	return err
}

// melt makes the one layer of a wide table from its cells that hold a value. It returns where each came from:
// a row, and an index into columns.
func (r *reader) melt(columns []int, values [][]float64) (row, column []int32) {
	filled := 0
	for _, cells := range values {
		for _, value := range cells {
			if math.IsNaN(value) {
				r.Missing++
			} else {
				filled++
			}
		}
	}
	layer := Column{Name: "value", Values: make([]float64, 0, filled)}
	row, column, r.columns = make([]int32, 0, filled), make([]int32, 0, filled), make([]int32, 0, filled)
	for j, cells := range values {
		for i, value := range cells {
			if !math.IsNaN(value) {
				layer.Values, r.columns = append(layer.Values, value), append(r.columns, int32(columns[j]))
				row, column = append(row, int32(i)), append(column, int32(j))
			}
		}
	}
	if given := r.job.Data; len(given.Value) > 0 {
		layer.Name = given.Value[0]
	}
	if r.job.Data.Layout == "" {
		r.guessed("data.layout", "wide")
	}
	r.Layers, r.Resolved.Layout = []Column{layer}, "wide"
	r.fileRow = row
	return row, column
}

// unknown is the error for a station that the stations' file lacks.
func (s *stationFile) unknown(place, id string) error {
	hint := ""
	if meant, ok := spelling.Nearest(id, s.ids); ok {
		hint = " (is it " + spelling.Quote(meant) + "?)"
	}
	return fault.Inputf("%s: the station %s is not in %s%s; add it there, with empty coordinates if it is to be left out",
		place, spelling.Quote(id), s.Name, hint)
}
