package input

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
)

// missingCodes are the numbers in data.missing.
func missingCodes(missing []string) (codes []float64) {
	for _, text := range missing {
		if code, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil {
			codes = append(codes, code)
		}
	}
	return codes
}

// missingAnywhere leaves out the codes such as 0 and -1, which may well be a true time or coordinate.
func missingAnywhere(missing []string) []string {
	return slices.DeleteFunc(slices.Clone(missing), func(text string) bool {
		code := missingCodes([]string{text})
		return len(code) == 1 && (!isSentinel(code[0]) || math.Abs(code[0]) < 999)
	})
}

func blank(column, codes []float64) {
	for row := 0; row < len(column) && len(codes) > 0; row++ {
		if slices.Contains(codes, column[row]) {
			column[row] = math.NaN()
		}
	}
}

// dropGaps removes the rows that cannot serve, and counts them.
func (r *reader) dropGaps() error {
	codes := missingCodes(r.job.Data.Missing)
	for _, column := range slices.Concat(r.Layers, r.Drift) {
		blank(column.Values, codes)
	}
	codes = missingCodes(missingAnywhere(r.job.Data.Missing))
	blank(r.X, codes)
	blank(r.Y, codes)

	keep := make([]bool, len(r.X))
	for _, layer := range r.Layers {
		present := 0
		for row, value := range layer.Values {
			if !math.IsNaN(value) {
				keep[row] = true
				present++
			}
		}
		if r.Missing += len(keep) - present; present == 0 {
			return fault.Inputf("%s: %s has no values; name another column in data.value", r.file.Name, spelling.Quote(layer.Name))
		}
	}
	if r.Missing > 0 {
		r.Noticef("%s: left out %s", r.file.Name, spelling.Count(r.Missing, "missing value"))
	}
	needed := slices.Concat([]Column{{Name: r.Names.X, Values: r.X}, {Name: r.Names.Y, Values: r.Y}, {Name: r.Names.Time, Values: r.Time}}, r.Drift)
	for _, column := range needed {
		if err := r.dropWithout(column, keep); err != nil {
			return err
		}
	}
	if slices.Contains(keep, false) {
		r.X, r.Y, r.Time = kept(r.X, keep), kept(r.Y, keep), kept(r.Time, keep)
		r.Station, r.lines, r.columns = kept(r.Station, keep), kept(r.lines, keep), kept(r.columns, keep)
		for _, columns := range [][]Column{r.Layers, r.Drift} {
			for i := range columns {
				columns[i].Values = kept(columns[i].Values, keep)
			}
		}
	}
	return nil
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

// kept filters a column in place.
func kept[T any](column []T, keep []bool) []T {
	rest := column[:0]
	for row, entry := range column {
		if keep[row] {
			rest = append(rest, entry)
		}
	}
	return rest
}
