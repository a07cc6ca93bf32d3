package vector

import (
	"fmt"
	"math"
	"strconv"

	"github.com/krigo/krigo/internal/read/dates"
)

// CellType is what a file says that a cell holds.
type CellType uint8

// The types.
const (
	NoValue CellType = iota
	Number
	Instant
	Words // a number or a date among them may have any notation
)

// Cell is the value of one column.
type Cell struct {
	Type  CellType
	Value float64 // of a Number, or an Instant in milliseconds since 1970
	// Text is that of Words, which may be in a code page that the file does not name. Any other type has it where
	// Value does not show how the cell is written, as for a long id.
	Text string
}

// AppendText writes a number in its shortest form, and an instant in ISO 8601 with midnight as a day.
func (c Cell) AppendText(text []byte) []byte {
	switch size := math.Abs(c.Value); {
	case c.Text != "" || c.Type == NoValue || c.Type == Words:
		return append(text, c.Text...)
	case c.Type == Instant:
		return append(text, dates.Format(int64(c.Value), dates.ToDay)...)
	case size >= 1e17 || size < 1e-9 && size > 0:
		return strconv.AppendFloat(text, c.Value, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, c.Value, 'f', -1, 64)
}

// NumberCell takes NaN for no value.
func NumberCell(value float64) Cell {
	if math.IsNaN(value) {
		return Cell{}
	}
	return Cell{Type: Number, Value: value}
}

// singleCell keeps the digits that single precision has, so that 0.1 stays 0.1.
func singleCell(value float64) Cell { return NumberCell(withDigits(value, -1, 32)) }

func wholeCell[T int64 | uint64](value T) Cell {
	cell := NumberCell(float64(value))
	if math.Abs(cell.Value) >= 1<<53 {
		cell.Text = fmt.Sprint(value)
	}
	return cell
}

// numeralCell is for a format that stores its numbers as digits.
func numeralCell(text string) Cell {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) {
		return wordsCell(text)
	}
	return Cell{Number, value, text}
}

func instantCell(millis int64) Cell { return Cell{Type: Instant, Value: float64(millis)} }

// dateCell is for a format that stores its dates in ISO 8601.
func dateCell(text string) Cell {
	stamp, err := dates.Parse(text, "")
	if err != nil || stamp.Detail < dates.ToDay {
		return wordsCell(text)
	}
	return Cell{Instant, float64(stamp.Millis), text}
}

func wordsCell(text string) Cell { return Cell{Type: Words, Text: text} }
