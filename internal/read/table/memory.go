package table

import (
	"bytes"
	"context"
	"io"
	"math"
	"strconv"
	"time"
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

type memoryKey struct{}

// WithMemory returns a context in which Open finds these tables under their names, before any file.
func WithMemory(ctx context.Context, tables map[string]*Memory) context.Context {
	return context.WithValue(ctx, memoryKey{}, tables)
}

// inMemory returns nil for a name that stands for no table in memory.
func inMemory(ctx context.Context, name string) *Memory {
	tables, _ := ctx.Value(memoryKey{}).(map[string]*Memory)
	return tables[name]
}

func (t *Table) startMemory(m *Memory) error {
	if err := t.refuseSheet(); err != nil {
		return err
	}
	text := &memoryText{rows: m.Rows}
	var names []string
	for _, column := range m.Columns {
		names = append(names, column.Name)
		text.columns = append(text.columns, column.cellWriter())
	}
	t.Axes, t.Auxiliary, t.CRS = m.Axes, m.Auxiliary, m.CRS
	return t.startRecords("row", names, text)
}

// cellWriter appends the text of one row's cell to a line.
type cellWriter func(line []byte, row int) []byte

func (c MemoryColumn) cellWriter() cellWriter {
	write := appendExactNumber
	switch {
	case c.Texts != nil:
		texts := make([]string, len(c.Texts))
		for i, text := range c.Texts {
			texts[i] = typedText(text)
		}
		write = func(line []byte, index float64) []byte { return append(line, texts[int(index)]...) }
	case c.Dates:
		layout := shortestDateLayout(c.Values)
		write = func(line []byte, millis float64) []byte {
			return time.UnixMilli(int64(math.Round(millis))).UTC().AppendFormat(line, layout)
		}
	}
	return func(line []byte, row int) []byte {
		if math.IsNaN(c.Values[row]) {
			return append(line, "NA"...) // a row of empty cells would pass for a blank line
		}
		return write(line, c.Values[row])
	}
}

func appendExactNumber(line []byte, value float64) []byte {
	if size := math.Abs(value); size >= 1e17 || size < 1e-9 && size > 0 {
		return strconv.AppendFloat(line, value, 'e', -1, 64)
	}
	return strconv.AppendFloat(line, value, 'f', -1, 64)
}

// shortestDateLayout shows no more than the dates hold, since outputs write their times as the data does.
func shortestDateLayout(millis []float64) string {
	const day = 24 * 60 * 60 * 1000
	layout := time.DateOnly
	for _, value := range millis {
		if math.IsNaN(value) {
			continue
		}
		switch whole := int64(math.Round(value)); {
		case whole%1000 != 0:
			return "2006-01-02T15:04:05.000"
		case whole%day != 0:
			layout = "2006-01-02T15:04:05"
		}
	}
	return layout
}

// memoryText streams a table as tab-separated text.
type memoryText struct {
	columns    []cellWriter
	next, rows int
	pending    bytes.Buffer
}

func (m *memoryText) Read(into []byte) (int, error) {
	for ; m.pending.Len() < len(into) && m.next < m.rows; m.next++ {
		line := m.pending.AvailableBuffer()
		for _, write := range m.columns {
			line = append(write(line, m.next), '\t')
		}
		m.pending.Write(append(bytes.TrimSuffix(line, []byte{'\t'}), '\n'))
	}
	if m.pending.Len() == 0 {
		return 0, io.EOF
	}
	return m.pending.Read(into)
}
