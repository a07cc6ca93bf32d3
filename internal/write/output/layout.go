package output

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// Layout describes all that a run will write.
type Layout struct {
	Grid       *raster.Grid // exactly one of Grid and Points is set
	Points     *Points
	X, Y, Time string    // column names; Time is empty for spatial data
	Z          string    // the name of the third coordinate, if there is one
	ZDown      bool      // Z is a depth
	Levels     []float64 // of a grid in three dimensions, as the user gave them
	CRS        crs.CRS
	DataCRS    crs.CRS // whose unit the Levels have; zero if it is CRS
	Geographic bool    // the coordinates are degrees
	Times      []Time  // none for spatial data, and for points that carry their own time
	Fields     []Field

	Stations    Places // where the data lies, in the targets' coordinates, for the PNG
	Compression string // of GeoTIFF: "none" or empty, "deflate" or "zstd"
	Tiled       bool   // GeoTIFF in square tiles instead of strips
}

// Places are positions on the map.
type Places struct{ X, Y []float64 }

// Points are scattered targets.
type Points struct {
	X, Y   []float64 // as the user gave them
	Z      []float64 // rising upward; nil unless each has its own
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

// Tile holds the values of consecutive targets at one time and level: whole rows, for a grid.
type Tile struct {
	Time   int         // an index into Layout.Times, or 0
	Level  int         // an index into Layout.Levels, or 0
	First  int         // the first target, counted within the level
	Values [][]float64 // for each of Layout.Fields, one value a target
}

func (t Tile) targets() int { return len(t.Values[0]) }

// targets counts those of one level.
func (l *Layout) targets() int {
	if l.Grid != nil {
		return l.Grid.Cells()
	}
	return len(l.Points.X)
}

func (l *Layout) timeCount() int  { return max(1, len(l.Times)) }
func (l *Layout) levelCount() int { return max(1, len(l.Levels)) }

// steps is the number of passes over the targets: one for each time and level.
func (l *Layout) steps() int { return l.timeCount() * l.levelCount() }

// step is the pass that a tile belongs to.
func (l *Layout) step(tile Tile) int { return tile.Time*l.levelCount() + tile.Level }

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

// columnOrder lists the written fields layer by layer: predictions, variances and powers first, so that asking for
// more moves none of these, and then the other kinds.
func (l *Layout) columnOrder() []int {
	firstOfLayer := map[string]int{}
	for i, f := range slices.Backward(l.Fields) {
		firstOfLayer[f.Layer] = i
	}
	rank := func(field int) int {
		f := l.Fields[field]
		if f.Kind > Power {
			return len(l.Fields) + firstOfLayer[f.Layer]
		}
		return firstOfLayer[f.Layer]
	}
	return slices.SortedStableFunc(slices.Values(l.bandOrder()), func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
}

// bandOrder lists the written fields kind by kind.
func (l *Layout) bandOrder() []int {
	return slices.SortedStableFunc(slices.Values(l.written()), func(a, b int) int {
		return cmp.Compare(l.Fields[a].Kind, l.Fields[b].Kind)
	})
}

// LevelLabel names a level, as in "depth=12.5".
func (l *Layout) LevelLabel(level int) string { return l.Z + "=" + Number(l.Levels[level]) }

// stepLabels names the time and the level of a pass, if it has them.
func (l *Layout) stepLabels(step int) (labels []string) {
	if len(l.Times) > 0 {
		labels = append(labels, l.Times[step/l.levelCount()].Label)
	}
	if len(l.Levels) > 0 {
		labels = append(labels, l.LevelLabel(step%l.levelCount()))
	}
	return labels
}

func (l *Layout) bandName(field, step int) string {
	return strings.Join(slices.Insert(l.stepLabels(step), 0, l.Fields[field].Name()), " ")
}
