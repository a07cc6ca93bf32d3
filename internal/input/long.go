package input

import (
	"context"
	"slices"
)

// readLong reads a table with a row for each place and time.
func (r *reader) readLong(ctx context.Context) (err error) {
	var c columns
	given := r.job.Data
	f := r.file
	if f.isXYZ() && len(f.Columns) == 3 && len(given.Value) == 1 && !f.has(given.Value[0]) {
		c.values, f.taken[2] = []int{2}, "data.value"
		r.Noticef("%s: its three columns are taken for x, y and the value, in that order", f.Name)
	} else if c.values, err = f.takeAll("data.value", given.Value...); err != nil {
		return err
	}
	if err := r.takeStationFacts(&c); err != nil {
		return err
	}
	if c.time, err = r.takeTime(len(c.values) > 0); err != nil {
		return err
	}
	r.guessStation(&c, len(c.time) > 0)
	if len(c.values) == 0 {
		guess := f.guessValue
		if given.Categorical {
			guess = f.guessClass
		}
		column, err := guess()
		if err != nil {
			return err
		}
		c.values, r.Resolved.Value = []int{column}, []string{shortName(f, column)}
		r.guessed("data.value", f.Columns[column])
	}
	body, err := r.readBody(ctx, c)
	if err != nil {
		return err
	}
	values, err := r.keepStationFacts(c, body)
	if err != nil {
		return err
	}
	for i, name := range r.Resolved.Value {
		_, unit := splitUnit(f.Columns[c.values[i]])
		if len(values) == 1 {
			name = outputName(f, name, "value")
		}
		r.Layers = append(r.Layers, Column{name, unit, values[i]})
	}
	r.placeExtras()
	if (r.timeGuess || r.timeDoubt != nil) && r.mayBeSurvey() && mostlyOnce(r.X, r.Y, r.Z) {
		r.withdrawTime("most places appear once")
		return nil
	}
	if len(c.time) == 0 {
		return r.timeDoubt
	}
	r.times, r.Time, err = newTimeReader(f, c.time, body.Lines, &r.Notes).read(ctx, body.Texts[len(c.station):])
	return err
}

// shortName is a column's name without its unit, if that still names it.
func shortName(f file, column int) string {
	if name, _ := splitUnit(f.Columns[column]); slices.Equal(f.matches(name), []int{column}) {
		return name
	}
	return f.Columns[column]
}

// mayBeSurvey reports whether a guessed time may only date the samples of one map: the job names the other columns,
// and nothing of time.
func (r *reader) mayBeSurvey() bool {
	given := r.job.Data
	return given.X != "" && given.Y != "" && len(given.Value) > 0 && r.job.TimeKey() == "" && (r.sites == nil || !r.sites.nameColumns)
}

// mostlyOnce reports whether most of a sample of the places appear in one row only.
func mostlyOnce(x, y, z []float64) bool {
	const sampled = 1000
	place := func(row int) [3]float64 {
		if z == nil {
			return [3]float64{x[row], y[row]}
		}
		return [3]float64{x[row], y[row], z[row]}
	}
	rows := map[[3]float64]int{}
	for row := 0; row < len(x); row += 1 + len(x)/sampled {
		rows[place(row)] = 0
	}
	for row := range x {
		if count, found := rows[place(row)]; found {
			rows[place(row)] = count + 1
		}
	}
	repeated := 0
	for _, count := range rows {
		if count > 1 {
			repeated++
		}
	}
	return 4*repeated < len(rows)
}
