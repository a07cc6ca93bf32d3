package table

import (
	"io"
	"math"
	"time"

	"github.com/krigo/krigo/internal/read/dates"
	"github.com/krigo/krigo/internal/read/vector"
)

// Memory is a table that another program has handed over. It meets the same rules as a file.
type Memory struct {
	Name    string // that stands for it where a job names a file
	Rows    int
	Columns []MemoryColumn

	Axes      []int  // the columns x and y, if the program knows them
	Auxiliary []int  // columns that are no measurements
	CRS       string // of the axes
}

// MemoryColumn holds a number for each row, and NaN for no value.
type MemoryColumn struct {
	Name   string
	Values []float64
	Texts  []string // if not nil, each value is an index into them
	Dates  bool     // the values are milliseconds since 1970, on a clock without a zone
}

func (t *Table) startMemory(m *Memory) error {
	if err := t.refuseSheet(); err != nil {
		return err
	}
	var names, layouts []string
	for _, column := range m.Columns {
		names, layouts = append(names, column.Name), append(layouts, column.dateLayout())
	}
	t.Axes, t.Auxiliary, t.CRS, t.TypesDates = m.Axes, m.Auxiliary, m.CRS, true
	row := 0
	return t.startTyped("row", names, false, func(f *vector.Feature) error {
		if row == m.Rows {
			return io.EOF
		}
		f.Cells = f.Cells[:0]
		for i := range m.Columns {
			f.Cells = append(f.Cells, m.Columns[i].cell(row, layouts[i]))
		}
		row++
		return nil
	})
}

func (c *MemoryColumn) cell(row int, dateLayout string) vector.Cell {
	switch value := c.Values[row]; {
	case math.IsNaN(value):
		return absentCell
	case c.Texts != nil:
		return vector.Cell{Type: vector.Words, Text: c.Texts[int(value)]}
	case c.Dates:
		millis := math.Round(value)
		return vector.Cell{Type: vector.Instant, Value: millis, Text: time.UnixMilli(int64(millis)).UTC().Format(dateLayout)}
	default:
		return vector.NumberCell(value)
	}
}

// dateLayout shows no more than the dates hold, since outputs write their times as the data does.
func (c *MemoryColumn) dateLayout() string {
	layout := time.DateOnly
	for _, value := range c.Values {
		if !c.Dates || math.IsNaN(value) {
			continue
		}
		switch whole := int64(math.Round(value)); {
		case whole%dates.Second != 0:
			return "2006-01-02T15:04:05.000"
		case whole%dates.Day != 0:
			layout = "2006-01-02T15:04:05"
		}
	}
	return layout
}
