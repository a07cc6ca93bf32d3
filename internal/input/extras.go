package input

import (
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/spelling"
)

// extra is a column of numbers that only the job names: data.z, data.error or one of data.secondary.
// It is in the data file or else in the stations'.
type extra struct {
	key, name string
	inSites   bool
	column    int
	unit      string
	values    []float64 // by row of its file
}

// takeExtras runs before any guess, so that none takes these columns.
func (r *reader) takeExtras() error {
	given := r.job.Data
	if given.Z != "" {
		r.extras = append(r.extras, &extra{key: "data.z", name: given.Z})
	}
	if _, constant := r.constantError(); given.Error != "" && !constant {
		r.extras = append(r.extras, &extra{key: "data.error", name: given.Error})
	}
	for _, name := range given.Secondary {
		r.extras = append(r.extras, &extra{key: "data.secondary", name: name})
	}
	for _, e := range r.extras {
		e.inSites = given.Stations != "" && !r.file.has(e.name)
	}
	return r.takeExtrasIn(r.file, false)
}

func (r *reader) takeExtrasIn(f file, inSites bool) (err error) {
	for _, e := range r.extras {
		if e.inSites != inSites {
			continue
		}
		if e.column, err = f.take(e.key, e.name); err != nil {
			return err
		}
		_, e.unit = splitUnit(f.Columns[e.column])
	}
	return nil
}

// constantError reads data.error as a number. In a file without a header, a whole number names a column.
func (r *reader) constantError() (deviation float64, constant bool) {
	given := r.job.Data.Error
	deviation, err := strconv.ParseFloat(given, 64)
	return deviation, err == nil && (!r.file.Unnamed || !slices.Contains(r.file.Columns, given))
}

func (r *reader) extraColumns(inSites bool) (columns []int) {
	for _, e := range r.extras {
		if e.inSites == inSites {
			columns = append(columns, e.column)
		}
	}
	return columns
}

// keepExtras takes the extras of a file from the end of the numbers that were read, and returns the rest.
func (r *reader) keepExtras(numbers [][]float64, inSites bool) [][]float64 {
	for _, e := range slices.Backward(r.extras) {
		if e.inSites == inSites {
			e.values = numbers[len(numbers)-1]
			numbers = numbers[:len(numbers)-1]
		}
	}
	return numbers
}

// placeExtras fills Z, Error and Secondary. The observations of a wide table come from the rows in fileRow.
func (r *reader) placeExtras() {
	for _, e := range r.extras {
		values := e.values
		switch {
		case e.inSites:
			values = r.fromSites(values)
		case r.fileRow != nil:
			values = spread(values, r.fileRow)
		}
		switch e.key {
		case "data.z":
			r.Z = values
			r.Names.Z = outputName(r.file, e.name, "z")
		case "data.error":
			r.Error = values
		default:
			r.Secondary = append(r.Secondary, Column{Name: e.name, Unit: e.unit, Values: values})
		}
	}
	if deviation, constant := r.constantError(); constant {
		r.Error = slices.Repeat([]float64{deviation}, len(r.X))
	}
}

// checkErrors demands an error of every value. A row with only secondary data needs none, and gets 0.
func (r *reader) checkErrors() error {
	for row, deviation := range r.Error {
		hasValue := slices.ContainsFunc(r.Layers, func(layer Column) bool { return !math.IsNaN(layer.Values[row]) })
		switch {
		case !hasValue:
			r.Error[row] = 0
		case math.IsNaN(deviation):
			return fault.Inputf("%s: has a value but no %s, its error; fill it in, with 0 if the value is exact",
				r.Describe(row), spelling.Quote(r.job.Data.Error))
		case deviation < 0:
			return fault.Inputf("%s: the error %g is below 0, which no standard deviation is; correct it", r.Describe(row), deviation)
		}
	}
	return nil
}

// turnUpward negates depths. Subtracting from 0 leaves no negative zero.
func turnUpward(z []float64) {
	for row, depth := range z {
		z[row] = 0 - depth
	}
}

// verticalWords are the words in the names of columns that may be a third coordinate.
const verticalWords = "z zcoord depth depths elevation elev altitude alt height level rl from top mid midpoint pres pressure " +
	"tiefe teufe hohe hoehe profondeur profundidad profundidade profondita diepte cota"

// verticalColumn is a free column that is named like a depth and parts the many rows at each place, or none.
func (f file) verticalColumn(groups [][][]string) int {
	rows := 0
	for _, group := range groups {
		rows += len(group)
	}
	if 2*rows < len(f.Sample) || f.job.Data.Z != "" {
		return none
	}
	for column, name := range f.Columns {
		named := slices.ContainsFunc(append(words(name), nameKey(name)), func(word string) bool { return hasWord(verticalWords, word) })
		if !named || f.taken[column] != "" || !f.holdsNumbers(column) {
			continue
		}
		level := slices.DeleteFunc(slices.Clone(groups), func(group [][]string) bool { return differs(group, column) })
		if 2*len(level) < len(groups) {
			return column
		}
	}
	return none
}

// cureForDepths says how to use a vertical column.
func (f file) cureForDepths(column int) string {
	name := spelling.Quote(shortName(f, column))
	return "if " + name + " is a third coordinate, set data.z = " + name + `, with data.z_positive = "down" for a depth`
}
