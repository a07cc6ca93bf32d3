package input

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// MissingCodes are the numbers in data.missing.
func MissingCodes(missing []string) (codes []float64) {
	for _, text := range missing {
		if code, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil {
			codes = append(codes, code)
		}
	}
	return codes
}

// missingInAnyColumn leaves out the codes such as 0 and -1, which may well be a true time or coordinate.
func missingInAnyColumn(missing []string) []string {
	return slices.DeleteFunc(slices.Clone(missing), func(text string) bool {
		code := MissingCodes([]string{text})
		return len(code) == 1 && (!isSentinel(code[0]) || math.Abs(code[0]) < 999)
	})
}

func blankCodes(column, codes []float64) {
	for row := 0; row < len(column) && len(codes) > 0; row++ {
		if slices.Contains(codes, column[row]) {
			column[row] = math.NaN()
		}
	}
}

// measured are the columns in which any number of data.missing stands for no value.
func (r *reader) measured() []Column {
	if r.job.Data.Categorical { // the layers hold indices
		return slices.Concat(r.Secondary, r.Drift)
	}
	return slices.Concat(r.Layers, r.Secondary, r.Drift)
}

func (r *reader) coordinates() []Column {
	return []Column{{Name: r.Names.X, Values: r.X}, {Name: r.Names.Y, Values: r.Y}, {Name: r.Names.Z, Values: r.Z}}
}

// dropGaps removes the rows that cannot serve, and counts them.
func (r *reader) dropGaps() error {
	codes := MissingCodes(r.job.Data.Missing)
	for _, column := range r.measured() {
		blankCodes(column.Values, codes)
	}
	codes = MissingCodes(missingInAnyColumn(r.job.Data.Missing))
	for _, column := range r.coordinates() {
		blankCodes(column.Values, codes)
	}
	blankCodes(r.Error, codes)

	keep := make([]bool, len(r.X))
	for _, layer := range r.Layers {
		present := markPresent(layer.Values, keep)
		if present == 0 {
			return r.noValues(layer, "data.value")
		}
		r.Missing += len(keep) - present
	}
	for _, column := range r.Secondary {
		if markPresent(column.Values, keep) == 0 {
			return r.noValues(column, "data.secondary")
		}
	}
	if len(r.Secondary) > 0 { // a row with only secondary data lacks nothing
		r.Missing = len(slices.DeleteFunc(slices.Clone(keep), func(present bool) bool { return present }))
	}
	if r.Missing > 0 {
		r.Noticef("%s: left out %s", r.file.Name, spelling.Count(r.Missing, "missing value"))
	}
	needed := slices.Concat(r.coordinates(), []Column{{Name: r.Names.Time, Values: r.Time}}, r.Drift)
	for _, column := range needed {
		if err := r.dropWithout(column, keep); err != nil {
			return err
		}
	}
	if slices.Contains(keep, false) {
		r.keepRows(keep)
	}
	return nil
}

func markPresent(values []float64, present []bool) (count int) {
	for row, value := range values {
		if !math.IsNaN(value) {
			present[row] = true
			count++
		}
	}
	return count
}

func (r *reader) noValues(column Column, key string) error {
	if r.Excluded > 0 {
		return fault.Inputf("%s: %s has no values in the rows that data.where keeps; change that, or %s", r.file.Name, spelling.Quote(column.Name), key)
	}
	return fault.Inputf("%s: %s has no values; name another column in %s", r.file.Name, spelling.Quote(column.Name), key)
}

func (r *reader) keepRows(keep []bool) {
	for _, column := range []*[]float64{&r.X, &r.Y, &r.Z, &r.Time, &r.Error} {
		*column = table.KeptRows(*column, keep)
	}
	r.Station, r.lines, r.columns = table.KeptRows(r.Station, keep), table.KeptRows(r.lines, keep), table.KeptRows(r.columns, keep)
	for _, columns := range [][]Column{r.Layers, r.Secondary, r.Drift} {
		for i := range columns {
			columns[i].Values = table.KeptRows(columns[i].Values, keep)
		}
	}
}

func (r *reader) dropWithout(needed Column, keep []bool) error {
	dropped, first := 0, 0
	for row := len(needed.Values) - 1; row >= 0; row-- {
		if math.IsNaN(needed.Values[row]) && keep[row] {
			keep[row], first = false, row
			dropped++
		}
	}
	if dropped == 0 {
		return nil
	}
	if !slices.Contains(keep, true) {
		return fault.Inputf("%s: no row has both a value and %s; fill that column, or name another", r.file.Name, spelling.Quote(needed.Name))
	}
	r.Dropped += dropped
	r.Warnf("%s: has a value but no %s, so it is left out (%s in all); fill in what is missing",
		r.Describe(first), spelling.Quote(needed.Name), spelling.Count(dropped, "row"))
	return nil
}
