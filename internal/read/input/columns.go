package input

import (
	"cmp"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// columns are the parts that the columns of the data file play. Each list may be empty.
type columns struct {
	place   []int // x and y
	station []int
	time    []int
	drift   []int // of those that the stations' file lacks
	values  []int
	extras  []int
	wide    bool // each of values is a station or a time
}

// selection keeps the numbers in the order place, drift, values, extras, and the texts in the order station, time.
func (c columns) selection() table.Selection {
	return table.Selection{
		Numbers: slices.Concat(c.place, c.drift, c.values, c.extras), Angles: len(c.place),
		Texts: slices.Concat(c.station, c.time), IDs: len(c.station),
	}
}

// takeCoordinates finds x and y in f, and records their names.
func (r *reader) takeCoordinates(f file) ([]int, error) {
	given := r.job.Data
	place, err := f.takeCoordinates(given.X, given.Y)
	if err != nil {
		return nil, err
	}
	r.placesIn = f
	x, y := f.Columns[place[0]], f.Columns[place[1]]
	r.Resolved.X, r.Resolved.Y = cmp.Or(given.X, x), cmp.Or(given.Y, y)
	r.Names.X, r.Names.Y = outputName(f, r.Resolved.X, "x"), outputName(f, r.Resolved.Y, "y")
	if given.X == "" && f.Axes == nil {
		r.guessed("data.x", x)
	}
	if given.Y == "" && f.Axes == nil {
		r.guessed("data.y", y)
	}
	if slices.ContainsFunc(f.angles, func(a splitAngle) bool { return slices.Contains(place, a[degreePart]) }) {
		r.Noticef("%s: its degrees are completed by %s", f.Name, spelling.List(f.namesOf(f.where(func(column int) bool { return f.taken[column] == partOfAnAngle }))))
	}
	return place, nil
}

// outputName replaces the number that stands for a column of a file without a header.
func outputName(f file, name, plain string) string {
	if f.Positional && table.IsNumber(name) || name == "" {
		return plain
	}
	return name
}

// trendAxis is 0 or 1 for a name in data.drift that stands for x or y, and else none. The coordinates' own names come
// first, since surveyors in many countries call the northing x.
func (r *reader) trendAxis(name string) int {
	if axis := slices.Index([]string{r.Resolved.X, r.Resolved.Y}, name); axis != none {
		return axis
	}
	return slices.Index([]string{"x", "y"}, name)
}

// settleTrend records the coordinates that data.drift names.
func (r *reader) settleTrend() {
	for _, name := range r.job.Data.Drift {
		axis := r.trendAxis(name)
		r.TrendX = r.TrendX || axis == 0
		r.TrendY = r.TrendY || axis == 1
	}
}

// externalDrift lists the names in data.drift that are not the linear trend.
func (r *reader) externalDrift() []string {
	return slices.DeleteFunc(slices.Clone(r.job.Data.Drift), func(name string) bool { return r.trendAxis(name) != none })
}

// takeTime finds the time's columns, of which spatial data has none.
func (r *reader) takeTime(valueNamed bool) (time []int, err error) {
	given := r.job.Data.Time
	switch {
	case slices.Equal(given, []string{config.NoTime}):
		return nil, nil
	case len(given) > 0:
		time, err = r.file.takeTime(given)
	default:
		time, err = r.file.guessTime(valueNamed)
		if r.namesAllButTime() {
			r.timeDoubt, err = err, nil
		}
		r.timeGuess, r.Resolved.Time = len(time) > 0, r.file.namesOf(time)
		for _, column := range time {
			r.file.taken[column] = "data.time"
		}
	}
	if len(time) == 1 {
		r.Names.Time = outputName(r.file, r.Resolved.Time[0], "time")
	} else if len(time) > 1 {
		r.Names.Time = "time"
	}
	return time, err
}

// takeStationFacts finds the columns that say where a row was measured.
func (r *reader) takeStationFacts(c *columns) (err error) {
	if r.stations != nil {
		c.station = []int{r.stations.dataColumn}
	} else {
		if c.station, err = r.file.takeAll("data.station", r.job.Data.Station); err != nil {
			return err
		}
		if c.place, err = r.takeCoordinates(r.file); err != nil {
			return err
		}
	}
	own := slices.DeleteFunc(r.externalDrift(), func(name string) bool { return r.stations != nil && r.stations.drift[name] != nil })
	c.drift, err = r.file.takeAll("data.drift", own...)
	return err
}

func (r *reader) guessStation(c *columns, timed bool) {
	if column := r.file.guessStation(timed); len(c.station) == 0 && column != none {
		c.station, r.stationGuess, r.file.taken[column] = []int{column}, r.file.Columns[column], "data.station"
	}
}

// keepStationFacts fills the place, the station and the drift of each row of body, and returns the value columns.
func (r *reader) keepStationFacts(c columns, body *table.Body) (values [][]float64, err error) {
	r.lines = body.Lines
	numbers := body.Numbers
	if len(c.station) > 0 {
		r.StationIDs, r.Station = distinct(body.Texts[0])
	}
	if r.stations == nil {
		r.X, r.Y, numbers = numbers[0], numbers[1], numbers[2:]
	} else if err := r.join(); err != nil {
		return nil, err
	}
	for _, name := range r.externalDrift() {
		if r.stations != nil && r.stations.drift[name] != nil {
			r.Drift = append(r.Drift, Column{Name: name, Values: r.fromStations(r.stations.drift[name])})
		} else {
			r.Drift, numbers = append(r.Drift, Column{Name: name, Values: numbers[0]}), numbers[1:]
		}
	}
	return numbers, nil
}

// distinct merges the repeats among a column's values. It reuses the column's memory.
func distinct(text table.Text) (values []string, codes []int32) {
	index := map[string]int32{}
	merged := make([]int32, len(text.Values))
	for i, value := range text.Values {
		code, seen := index[value]
		if !seen {
			code, values = int32(len(values)), append(values, value)
			index[value] = code
		}
		merged[i] = code
	}
	for row, code := range text.Codes {
		text.Codes[row] = merged[code]
	}
	return values, text.Codes
}
