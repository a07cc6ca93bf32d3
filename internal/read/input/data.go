package input

import (
	"fmt"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/table"
)

// Data are the observations, one row a place and time. Only Layers and Secondary hold NaN.
type Data struct {
	X, Y           []float64
	Z              []float64 // rising upward; nil without data.z
	ZDown          bool      // the file counts downward, so Z is its column negated
	Time           []float64 // nil for spatial data
	Clock          *Clock    // nil for spatial data
	Layers         []Column
	Classes        []string  // of data.categorical, in order; the layer holds indices into them
	Error          []float64 // the standard deviation of each value's measurement error; nil without data.error
	Secondary      []Column
	Drift          []Column // without the linear trend
	TrendX, TrendY bool     // data.drift names that coordinate

	StationIDs []string // nil without an id column
	Station    []int32  // of each row, an index into StationIDs

	Names      Names
	Geographic bool // X and Y are longitude and latitude in degrees
	CRS        crs.CRS
	Files      []string // all that were read

	Missing  int // values that the file lacks, over all layers
	Dropped  int // rows that have a value but lack a place, a z, a time or a drift
	Excluded int // rows that data.where does not keep
	table.Notes
	Resolved config.Data // the job's, with every guess filled in

	source  *table.Table
	lines   []int32
	columns []int32 // of each row in a wide table
}

// Names are those of the columns, for outputs. Z and Time are empty where the data has none.
type Names struct{ X, Y, Z, Time string }

// Column is a layer, a secondary variable or a drift.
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

// MemoryRow is the row of a table in memory that an observation came from, counted from 0.
func (d *Data) MemoryRow(row int) int { return int(d.lines[row]) - 1 }
