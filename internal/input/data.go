package input

import (
	"fmt"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/table"
)

// Data are the observations, one row a place and time. Only Layers hold NaN.
type Data struct {
	X, Y           []float64
	Time           []float64 // nil for spatial data
	Clock          *Clock    // nil for spatial data
	Layers         []Column
	Drift          []Column // without the linear trend
	TrendX, TrendY bool     // data.drift names that coordinate

	StationIDs []string // nil without an id column
	Station    []int32  // of each row, an index into StationIDs

	Names      Names
	Geographic bool // X and Y are longitude and latitude in degrees
	EPSG       int  // 0 if unknown

	Missing int // values that the file lacks, over all layers
	Dropped int // rows that have a value but lack a place, a time or a drift
	table.Notes
	Resolved config.Data // the job's, with every guess filled in

	source  *table.Table
	lines   []int32
	columns []int32 // of each row in a wide table
}

// Names are those of the columns, for outputs. Time is empty for spatial data.
type Names struct{ X, Y, Time string }

// Column is a layer or a drift.
type Column struct {
	Name   string // as the job spells it, or the header without its unit
	Unit   string // from a header such as "rain (mm)"
	Values []float64
}

// Describe names the place in the file that a row came from.
func (d *Data) Describe(row int) string {
	place := d.source.Place(int(d.lines[row]))
	if d.columns != nil {
		return fmt.Sprintf("%s, column %d", place, d.columns[row]+1)
	}
	return place
}

// Values lists the values of columns.
func Values(columns []Column) [][]float64 {
	var values [][]float64
	for _, column := range columns {
		values = append(values, column.Values)
	}
	return values
}
