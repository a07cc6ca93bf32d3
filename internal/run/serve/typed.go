package serve

import (
	"math"
	"strconv"

	"github.com/krigo/krigo/internal/write/output"
)

// typedTable turns the cells of a CSV output into columns: numbers where all are, and text otherwise.
func typedTable(name string, t output.Table) wireTable {
	columns := make([]wireColumn, len(t.Header))
	indexOf := make([]map[string]int, len(t.Header))
	for i, header := range t.Header {
		columns[i] = wireColumn{Name: header, Type: textType, values: make([]float64, t.Rows)}
		indexOf[i] = map[string]int{}
	}
	var cells []string
	for row := range t.Rows {
		cells = t.Row(row, cells[:0])
		for i := range columns {
			column := &columns[i]
			if i >= len(cells) || cells[i] == "" {
				column.values[row] = math.NaN()
				continue
			}
			index, known := indexOf[i][cells[i]]
			if !known {
				index = len(column.Texts)
				indexOf[i][cells[i]] = index
				column.Texts = append(column.Texts, cells[i])
			}
			column.values[row] = float64(index)
		}
	}
	for i := range columns {
		columns[i].turnToNumbers()
	}
	return newTable(name, columns...)
}

// turnToNumbers leaves a column alone unless each of its texts is a number. An id such as 007 is none.
func (c *wireColumn) turnToNumbers() {
	parsed := make([]float64, len(c.Texts))
	for i, text := range c.Texts {
		number, err := strconv.ParseFloat(text, 64)
		if hasLeadingZero := len(text) > 1 && text[0] == '0' && text[1] != '.'; err != nil || hasLeadingZero {
			return
		}
		parsed[i] = number
	}
	for row, index := range c.values {
		if !math.IsNaN(index) {
			c.values[row] = parsed[int(index)]
		}
	}
	c.Type, c.Texts = numberType, nil
}
