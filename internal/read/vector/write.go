package vector

import (
	"math"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
)

// Kind is the type in which a column of text is stored.
type Kind int

// The kinds. Each holds what those before it do.
const (
	Integer Kind = iota
	Real
	Text
)

// Column is one whose cells come as text.
type Column struct {
	Name string
	Kind Kind
}

// Schema describes a layer of points.
type Schema struct {
	Name    string
	CRS     crs.CRS
	HasZ    bool
	Cells   []Column
	Numbers []string // the names of the columns that follow Cells
}

// Writer writes points in bounded memory. It is for one goroutine.
type Writer interface {
	// Write adds a point. An empty cell and NaN stand for no value.
	Write(p Point, cells []string, numbers []float64) error
	// Close completes the output.
	Close() error
	// Discard releases what an unfinished writer holds. After Close it does nothing.
	Discard()
}

// ColumnsOf gives each column the narrowest kind that loses nothing of its cells. Row appends those of a row.
func ColumnsOf(header []string, rows int, row func(row int, cells []string) []string) []Column {
	columns := make([]Column, len(header))
	for i, name := range header {
		columns[i].Name = name
	}
	var cells []string
	for r := range rows {
		cells = row(r, cells[:0])
		for i := range columns {
			if columns[i].Kind != Text {
				columns[i].Kind = max(columns[i].Kind, kindOf(cells[i]))
			}
		}
	}
	return columns
}

func isAbsent(cell string) bool { return cell == "" || cell == "NA" }

// kindOf takes ids such as 007 and 1E5, and those too long for a number, for text.
func kindOf(cell string) Kind {
	digits := strings.TrimPrefix(cell, "-")
	if isAbsent(cell) {
		return Integer
	}
	if len(digits) > 1 && digits[0] == '0' && digits[1] != '.' || strings.Trim(cell, "0123456789.+-eE") != "" {
		return Text
	}
	if _, err := strconv.ParseInt(cell, 10, 64); err == nil {
		return Integer
	}
	if _, err := strconv.ParseFloat(cell, 64); err != nil || !strings.ContainsAny(digits, ".+-") {
		return Text
	}
	return Real
}

// value is nil, an int64, a float64 or a string.
func (k Kind) value(cell string) (any, error) {
	switch {
	case cell == "" || k != Text && isAbsent(cell):
		return nil, nil
	case k == Integer:
		return strconv.ParseInt(cell, 10, 64)
	case k == Real:
		return strconv.ParseFloat(cell, 64)
	}
	return cell, nil
}

// Columns are the cells and then the numbers. One without a name gets its number, and names must differ by more than case.
func (s Schema) Columns() ([]Column, error) {
	all := append([]Column(nil), s.Cells...)
	for _, name := range s.Numbers {
		all = append(all, Column{name, Real})
	}
	seen := map[string]bool{}
	for i, column := range all {
		if column.Name == "" {
			all[i].Name = "column_" + strconv.Itoa(i+1)
		}
		key := strings.ToLower(all[i].Name)
		if seen[key] {
			return nil, fault.Inputf("the column %s would appear twice; rename it in the targets' file", spelling.Quote(all[i].Name))
		}
		seen[key] = true
	}
	return all, nil
}

// values appends those of a row.
func (s Schema) values(row []any, cells []string, numbers []float64) ([]any, error) {
	for i, column := range s.Cells {
		value, err := column.Kind.value(cells[i])
		if err != nil {
			return nil, err
		}
		row = append(row, value)
	}
	for _, number := range numbers {
		if math.IsNaN(number) {
			row = append(row, nil)
		} else {
			row = append(row, number)
		}
	}
	return row, nil
}

// freeName lengthens a name until no column has it.
func freeName(name string, columns []Column) string {
	for _, column := range columns {
		if strings.EqualFold(column.Name, name) {
			return freeName(name+"_", columns)
		}
	}
	return name
}
