package input

import (
	"cmp"
	"context"
	"slices"
)

// readLong reads a table with a row for each place and time.
func (r *reader) readLong(ctx context.Context) (err error) {
	var c columns
	given := r.job.Data
	f := r.file
	isLayered, err := r.takeQuantityLayers()
	if err != nil {
		return err
	}
	if isLayered {
		given.Value = nil
	}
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
	if isLayered {
		if c.values, err = r.guessResults(); err != nil {
			return err
		}
	} else if len(c.values) == 0 {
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
		_, unit := splitUnit(f.Columns[c.values[min(i, len(c.values)-1)]])
		if i < len(r.units) {
			unit = cmp.Or(r.units[i], unit)
		}
		if len(values) == 1 {
			name = outputName(f, name, "value")
		}
		r.Layers = append(r.Layers, Column{name, unit, values[i]})
	}
	r.placeExtras()
	if (r.timeGuess || r.timeDoubt != nil) && r.namesAllButTime() && mostPlacesOccurOnce(r.X, r.Y, r.Z) {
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
