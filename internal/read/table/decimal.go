package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// Notation is how the numbers of one column are written.
type Notation struct {
	table    *Table
	mark     byte // the decimal mark, or 0 if nothing shows it
	basis    basis
	evidence evidence
	// commaText says that what was typed as text, in a format with true numbers, has a decimal comma.
	commaText bool
}

// basis is why a decimal mark was chosen.
type basis int

const (
	usual  basis = iota // for such a file
	shown               // by cells
	stated              // by the user
)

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

// Notation is that of one column, judged alone.
func (t *Table) Notation(column int) Notation { return t.notations([]int{column}, nil)[0] }

// notations works out the decimal mark of each column: from the options, else from the column's own cells,
// else from the other columns of numbers. Those of texts come last, and have no say in the others.
func (t *Table) notations(numbers, texts []int) (notations []Notation) {
	var all evidence
	columns := slices.Concat(numbers, texts)
	for i, column := range columns {
		own := t.evidenceIn(column)
		notations = append(notations, Notation{table: t, evidence: own})
		if i < len(numbers) && column < t.ownColumns() {
			all.points, all.commas = all.points+own.points, all.commas+own.commas
		}
	}
	for i := range notations {
		notations[i].mark, notations[i].basis = t.decimalMark(notations[i].evidence, all)
		notations[i].commaText = t.dialect.converted && (t.options.Decimal == "," || t.options.Decimal == "" && all.commas > 0)
		if columns[i] >= t.ownColumns() { // from WKT
			notations[i].mark, notations[i].basis = '.', stated
		}
	}
	return notations
}

func (t *Table) decimalMark(own, all evidence) (byte, basis) {
	given := t.options.Decimal
	switch {
	case given != "" && !t.options.Companion && !t.dialect.converted:
		return given[0], stated
	case own.mark() != 0:
		return own.mark(), shown
	case t.dialect.converted && !strings.Contains(own.ambiguous, ","):
		return '.', usual
	case all.mark() != 0 && (all.points == 0 || all.commas == 0) && (given == "" || t.options.Companion):
		return all.mark(), shown
	case given != "":
		return given[0], stated
	case t.dialect.delimiter != ';' && all.commas == 0:
		return '.', usual
	}
	return 0, usual
}

// warnOfLikelyThousands tells of a column such as 640, 1.022, 85, where nothing shows that the point is decimal.
func (t *Table) warnOfLikelyThousands(columns []int, notations []Notation) {
	for i, column := range columns {
		n := notations[i]
		if example := n.evidence.ambiguous; n.mark == '.' && n.basis == usual && n.evidence.whole && strings.Contains(example, ".") &&
			t.dialect.delimiter != ',' && !t.dialect.converted {
			t.notes.Warnf(`%s: in column %s, the point in %s is read as decimal; if it parts thousands, set data.decimal = ","`,
				t.Name, spelling.Quote(t.Columns[column]), example)
		}
	}
}

// Number reads a cell. A missing value is NaN. An error reads on from the quoted cell, and ends with the cure.
func (n Notation) Number(cell string) (float64, error) {
	value, _, err := n.number(cell, false)
	return value, err
}

// number also says whether it took a cell's only mark for that of thousands, on no more than the word of other cells.
// Typed says that the cell had the mark of typedText.
func (n Notation) number(cell string, typed bool) (value float64, doubtful bool, err error) {
	if n.table.IsMissing(cell) {
		return math.NaN(), false, nil
	}
	read, converted := readNumeral(cell), n.table.dialect.converted
	value = read.with(n.mark)
	switch {
	case !read.valid():
		return 0, false, errNoNumber(cell)
	case typed && n.commaText && read.ambiguous():
		return read.withComma, n.table.options.Decimal == "" && strings.Contains(cell, "."), nil
	case converted && (math.IsNaN(value) || read.ambiguous() && strings.Contains(cell, ".")): // true numbers beside typed text
		return read.with(0), false, nil
	case math.IsNaN(value):
		return 0, false, fmt.Errorf("is no number with %q as the decimal mark; use one mark throughout, or set data.decimal", string(n.mark))
	case !read.ambiguous() || n.mark != 0 && math.Abs(value) < 1000: // the cell has no separator of thousands
		return value, false, nil
	case n.basis == usual:
		return 0, false, fmt.Errorf(`is %g with a decimal point and %g with a decimal comma; set data.decimal to "." or ","`, read.withPoint, read.withComma)
	}
	return value, n.basis == shown, nil
}

func errNoNumber(cell string) error {
	if IsUncalculated(cell) {
		return errUncalculated
	}
	if strings.HasPrefix(cell, notAPoint) {
		return errNotAPoint
	}
	// Leaving such values out would keep only the high ones, so data.missing is no cure.
	if word := strings.ToUpper(strings.ReplaceAll(cell, ".", "")); strings.ContainsAny(cell, "<>≤≥") || word == "ND" || word == "BDL" || strings.HasSuffix(word, " U") {
		return errors.New("is a bound, not a number; replace it with one, such as half the detection limit")
	}
	return errors.New("is no number; correct it, or list it in data.missing if it stands for no value")
}

const typedMark = "\u200b" // cellText trims it

// typedText converts a cell of text. It marks one such as "1.234", which would otherwise pass for a true number.
func typedText(cell string) string {
	cell = oneLine(cell)
	if len(cell) <= len("-123.456") && isFigure(cell) && readNumeral(cell).ambiguous() {
		return typedMark + cell
	}
	return cell
}

// oneLine blanks the control characters of a cell. It leaves the bytes of a code page as they are.
func oneLine(cell string) string {
	if !strings.ContainsFunc(cell, func(c rune) bool { return c < ' ' }) {
		return cell
	}
	mended := []byte(cell)
	for i, c := range mended {
		mended[i] = max(c, ' ')
	}
	return string(mended)
}
