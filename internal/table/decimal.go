package table

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/krigo/krigo/internal/spelling"
)

// Notation is how the numbers of one column are written.
type Notation struct {
	table *Table
	mark  byte // the decimal mark, or 0 if nothing shows it
	sure  bool // so the other mark may part thousands
}

// evidence is what the sample of a column shows.
type evidence struct {
	points, commas int    // cells that prove that decimal mark
	ambiguous      string // a cell with two readings
	whole          bool   // there is a number without any mark
}

func (e evidence) mark() byte {
	switch {
	case e.points == 0 && e.commas == 0:
		return 0
	case e.commas > e.points:
		return ','
	}
	return '.'
}

func (t *Table) evidenceIn(column int) (e evidence) {
	const enough = 20
	for _, row := range t.Sample {
		cell := row[column]
		if !strings.ContainsAny(cell, ".,") {
			e.whole = e.whole || isFigure(cell)
			continue
		}
		switch n := readNumeral(cell); {
		case n.mark() == '.':
			e.points++
		case n.mark() == ',':
			e.commas++
		case n.ambiguous():
			e.ambiguous = cell
		}
		if e.points+e.commas == enough {
			break
		}
	}
	return e
}

// Notations works out the decimal mark of each of the columns: from the options, else from the column's own
// cells, else from the other columns given here.
func (t *Table) Notations(columns []int) []Notation {
	found := make([]evidence, len(columns))
	var all evidence
	for i, column := range columns {
		found[i] = t.evidenceIn(column)
		all.points, all.commas = all.points+found[i].points, all.commas+found[i].commas
	}
	given, shared := byte(0), byte(0)
	if t.options.Decimal != "" {
		given = t.options.Decimal[0]
	}
	if all.points == 0 || all.commas == 0 {
		shared = all.mark()
	}
	notations := make([]Notation, len(columns))
	for i, own := range found {
		n := Notation{table: t, sure: true}
		switch {
		case given != 0 && !t.options.Companion && !t.dialect.converted:
			n.mark = given
		case own.mark() != 0:
			n.mark = own.mark()
		case t.dialect.converted && !strings.Contains(own.ambiguous, ","):
			n.mark, n.sure = '.', false
		case shared != 0 && (given == 0 || t.options.Companion):
			n.mark = shared
			t.noteThousands(columns[i], own.ambiguous, n)
		case given != 0:
			n.mark = given
		case t.dialect.delimiter != ';' && all.commas == 0:
			n.mark, n.sure = '.', false
			if own.whole && strings.Contains(own.ambiguous, ".") && t.dialect.delimiter != ',' {
				t.noteReading(columns[i], own.ambiguous, n)
			}
		}
		notations[i] = n
	}
	return notations
}

// noteThousands tells of a column whose only separator is taken for that of thousands on the word of other columns.
func (t *Table) noteThousands(column int, example string, n Notation) {
	if example != "" && strings.IndexByte(example, n.mark) < 0 {
		t.noteReading(column, example, n)
	}
}

func (t *Table) noteReading(column int, example string, n Notation) {
	t.notes.Warnf("%s: in column %s, %s is read as %g; if that is wrong, set data.decimal", t.Name,
		spelling.Quote(t.Columns[column]), example, readNumeral(example).with(n.mark))
}

// Number reads a cell. A missing value is NaN. An error reads on from the quoted cell, and ends with the cure.
func (n Notation) Number(cell string) (float64, error) {
	if n.table.IsMissing(cell) {
		return math.NaN(), nil
	}
	read := readNumeral(cell)
	value := read.with(n.mark)
	switch {
	case !read.valid():
		return 0, errNoNumber(cell)
	case math.IsNaN(value) && n.table.dialect.converted: // typed as text beside true numbers
		return read.with(read.mark()), nil
	case math.IsNaN(value):
		return 0, fmt.Errorf("is no number with %q as the decimal mark; use one mark throughout, or set data.decimal", string(n.mark))
	case read.ambiguous() && n.table.dialect.converted && strings.Contains(cell, "."):
		return read.withPoint, nil
	case read.ambiguous() && (n.mark == 0 || !n.sure && strings.IndexByte(cell, n.mark) < 0):
		return 0, fmt.Errorf(`is %g with a decimal point and %g with a decimal comma; set data.decimal to "." or ","`, read.withPoint, read.withComma)
	}
	return value, nil
}

func errNoNumber(cell string) error {
	if strings.ContainsAny(cell, "<>≤≥") {
		return errors.New("is a bound, not a number; replace it with one, such as half the detection limit, or list it in data.missing")
	}
	return errors.New("is no number; correct it, or list it in data.missing if it stands for no value")
}
