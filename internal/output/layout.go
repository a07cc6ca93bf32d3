package output

import (
	"cmp"
	"slices"
	"time"

	"github.com/krigo/krigo/internal/chart"
	"github.com/krigo/krigo/internal/raster"
)

// Layout describes all that a run will write.
type Layout struct {
	Grid       *raster.Grid // exactly one of Grid and Points is set
	Points     *Points
	X, Y, Time string // column names; Time is empty for spatial data
	EPSG       int    // 0 for an unknown CRS
	Geographic bool   // the coordinates are degrees
	Times      []Time // none for spatial data, and for points that carry their own time
	Fields     []Field
}

// Points are scattered targets.
type Points struct {
	X, Y   []float64 // as the user gave them
	Header []string  // the columns that CSV repeats
	// Row appends the text of a target's columns to cells. It is called from several goroutines at once.
	Row func(target int, cells []string) []string
}

// Time is one target time.
type Time struct {
	Label   string    // as the user would write it
	Instant time.Time // zero for a plain number
	Number  float64   // the plain number
}

// Kind is the quantity that a field holds.
type Kind int

// The kinds, in the order of a raster's bands.
const (
	Prediction Kind = iota
	Variance
	Power // of adaptive IDW
)

// String is the kind in words.
func (k Kind) String() string { return [...]string{"prediction", "variance", "IDW power"}[k] }

// Ramp gives the colours of the kind's maps.
func (k Kind) Ramp() chart.Ramp {
	if k == Variance {
		return chart.Uncertainty
	}
	return chart.Values
}

// Field is one quantity of one layer.
type Field struct {
	Layer string
	Kind  Kind
	// ReportOnly keeps the field out of all files but the report, which shows uncertainty even unasked.
	ReportOnly bool
}

// Name is the field's column name.
func (f Field) Name() string { return f.Layer + [...]string{"_pred", "_var", "_power"}[f.Kind] }

// Tile holds the values of consecutive targets at one time: whole rows, for a grid.
type Tile struct {
	Time   int         // an index into Layout.Times, or 0
	First  int         // the first target
	Values [][]float64 // for each of Layout.Fields, one value a target
}

func (t Tile) targets() int { return len(t.Values[0]) }

func (l *Layout) targets() int {
	if l.Grid != nil {
		return l.Grid.Cells()
	}
	return len(l.Points.X)
}

// steps is the number of passes over the targets.
func (l *Layout) steps() int { return max(1, len(l.Times)) }

// written lists the indices of the fields that go to files.
func (l *Layout) written() []int {
	var fields []int
	for i, f := range l.Fields {
		if !f.ReportOnly {
			fields = append(fields, i)
		}
	}
	return fields
}

// columnOrder lists the written fields layer by layer.
func (l *Layout) columnOrder() []int {
	layer := func(field int) int {
		return slices.IndexFunc(l.Fields, func(f Field) bool { return f.Layer == l.Fields[field].Layer })
	}
	return slices.SortedStableFunc(slices.Values(l.bandOrder()), func(a, b int) int { return cmp.Compare(layer(a), layer(b)) })
}

// bandOrder lists the written fields kind by kind.
func (l *Layout) bandOrder() []int {
	return slices.SortedStableFunc(slices.Values(l.written()), func(a, b int) int {
		return cmp.Compare(l.Fields[a].Kind, l.Fields[b].Kind)
	})
}

func (l *Layout) bandName(field, step int) string {
	if len(l.Times) == 0 {
		return l.Fields[field].Name()
	}
	return l.Fields[field].Name() + " " + l.Times[step].Label
}
