package input

import (
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/spelling"
)

// extra is a column of numbers that only the job names: data.z, data.error or one of data.secondary.
// It is in the data file or else in the stations'.
type extra struct {
	key, name  string
	inStations bool
	column     int
	unit       string
	values     []float64 // by row of its file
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
		e.inStations = given.Stations != "" && !r.file.has(e.name)
	}
	return r.takeExtrasIn(r.file, false)
}

func (r *reader) takeExtrasIn(f file, inStations bool) (err error) {
	for _, e := range r.extras {
		if e.inStations != inStations {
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

func (r *reader) extraColumns(inStations bool) (columns []int) {
	for _, e := range r.extras {
		if e.inStations == inStations {
			columns = append(columns, e.column)
		}
	}
	return columns
}

// keepExtras takes the extras of a file from the end of the numbers that were read, and returns the rest.
func (r *reader) keepExtras(numbers [][]float64, inStations bool) [][]float64 {
	for _, e := range slices.Backward(r.extras) {
		if e.inStations == inStations {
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
		case e.inStations:
			values = r.fromStations(values)
		case r.fileRow != nil:
			values = indices.Pick(values, r.fileRow)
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
