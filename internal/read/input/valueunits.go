package input

import (
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/table"
)

// unitWords name a column that gives the unit of each row's value.
const unitWords = "unit units uom einheit unite unidad unidade unita eenheid"

// Sizes, as powers of ten, of the units that laboratories report in.
var (
	masses       = map[string]int{"pg": -12, "ng": -9, "ug": -6, "mg": -3, "g": 0, "kg": 3, "t": 6}
	volumes      = map[string]int{"ml": -3, "cm3": -3, "dl": -1, "100ml": -1, "l": 0, "dm3": 0, "m3": 3}
	amounts      = map[string]int{"pmol": -12, "nmol": -9, "umol": -6, "mmol": -3, "mol": 0}
	shares       = map[string]int{"ppb": -9, "ppm": -6, "%": -2, "pct": -2, "percent": -2}
	lengths      = map[string]int{"mm": -3, "cm": -2, "m": 0, "km": 3}
	conductances = map[string]int{"us": -6, "ms": -3, "ds": -1, "s": 0}
)

// unitKey is the same for the spellings of one unit.
func unitKey(cell string) string {
	return strings.NewReplacer("μ", "u", " ", "", "^", "", "litre", "l", "liter", "l").Replace(strings.ToLower(norm.NFKC.String(cell)))
}

// sizeOf says what a unit measures and its power of ten. An unknown unit measures only itself.
func sizeOf(key string) (measure string, power int) {
	if power, found := shares[key]; found {
		return "share", power
	}
	if above, below, isRatio := strings.Cut(key, "/"); isRatio {
		ofAbove, abovePower := sizeOf(above)
		ofBelow, belowPower := sizeOf(below)
		if ofAbove == "mass" && ofBelow == "mass" {
			return "share", abovePower - belowPower
		}
		return ofAbove + " by " + ofBelow, abovePower - belowPower
	}
	for measure, sizes := range map[string]map[string]int{"mass": masses, "volume": volumes, "amount": amounts, "length": lengths, "conductance": conductances} {
		if power, found := sizes[key]; found {
			return measure, power
		}
	}
	return "the unit " + key, 0
}

// looksLikeUnit keeps a column of geological units, for one, from being taken for units of measurement.
func looksLikeUnit(cell string) bool {
	key := unitKey(cell)
	measure, _ := sizeOf(key)
	return len(key) > 1 && !strings.Contains(measure, "the unit ") || key == "%" || strings.Contains(key, "°") ||
		hasWord("m ft feet in inch degc degf ph ntu oz/t opt", key)
}

// unitColumn finds the column with the units of a column of values: the next such, before any other numbers,
// or else one that is named just "unit". It returns none if there is none.
func (f file) unitColumn(value int) int {
	holdsUnits := func(column int) bool {
		named := slices.ContainsFunc(words(f.Columns[column]), func(word string) bool { return hasWord(unitWords, word) || strings.Contains(word, "unitcode") })
		return f.taken[column] == "" && (f.mostly(column, looksLikeUnit) && (named || column == value+1) ||
			named && f.mostly(column, func(cell string) bool { return strings.Contains(cell, "/") }))
	}
	for column := value + 1; column < len(f.Columns) && !f.holdsNumbers(column); column++ {
		if holdsUnits(column) {
			return column
		}
	}
	bare := f.where(func(column int) bool { return hasWord(unitWords, nameKey(f.Columns[column])) && holdsUnits(column) })
	if len(bare) == 0 || len(f.job.Data.Value) > 1 && slices.ContainsFunc(f.job.Data.Value, f.has) {
		return none
	}
	return bare[0]
}

// convertUnits brings values into their commonest unit, which it returns, and the deviations of their errors with them if those are not nil.
func (r *reader) convertUnits(values, deviations []float64, column int, cells table.Text, lines []int32) (unit string, err error) {
	f := r.file
	names, codes := distinct(table.Text{Values: cells.Values, Codes: slices.Clone(cells.Codes)})
	rows := make([]int, len(names))
	for row, code := range codes {
		if !math.IsNaN(values[row]) && !f.IsMissing(names[code]) {
			rows[code]++
		}
	}
	if len(rows) == 0 || slices.Max(rows) == 0 {
		return "", nil
	}
	unit = names[slices.Index(rows, slices.Max(rows))]
	measure, power := sizeOf(unitKey(unit))
	factors := slices.Repeat([]float64{1}, len(names))
	for code, name := range names {
		own, ownPower := sizeOf(unitKey(name))
		switch {
		case rows[code] == 0:
		case own != measure:
			return "", fault.Inputf("%s: the column %s gives values in both %s and %s, which krigo cannot convert; convert them, or keep the rows of one, as with %s",
				f.Place(int(lines[slices.Index(codes, int32(code))])), spelling.Quote(f.Columns[column]), spelling.Quote(unit), spelling.Quote(name),
				whereExample(f.Columns[column], unit))
		case ownPower != power:
			factors[code] = math.Pow10(ownPower - power)
			r.Noticef("%s: converted %s from %s to %s, as the column %s gives them", f.Name, spelling.Count(rows[code], "value"),
				spelling.Quote(name), spelling.Quote(unit), spelling.Quote(f.Columns[column]))
		}
	}
	for row, code := range codes {
		if factors[code] != 1 && !math.IsNaN(values[row]) {
			values[row] = roundedLike(values[row]*factors[code], math.Abs(values[row]*factors[code]))
			if deviations != nil {
				deviations[row] *= factors[code]
			}
		}
	}
	return unit, nil
}
