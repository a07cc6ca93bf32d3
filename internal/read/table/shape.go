package table

import (
	"bytes"
	"slices"
	"strings"
)

// shape is what the rows of data look like, as opposed to titles, headers and remarks.
type shape struct {
	width   int
	figures []int // the columns that hold numbers or dates
	missing func(string) bool
}

// shapeOf judges by the lower half of the rows, which is clear of what stands above a table.
func (t *Table) shapeOf(rows []headRow) shape {
	lower := rows[len(rows)/2:]
	lower = lower[max(0, len(lower)-rowsToJudge):]
	s := shape{missing: t.IsMissing}
	rowsOfWidth := map[int]int{}
	for _, row := range lower {
		width := len(row.cells)
		rowsOfWidth[width]++
		if slices.Compare([]int{rowsOfWidth[width], width}, []int{rowsOfWidth[s.width], s.width}) > 0 {
			s.width = width
		}
	}
	for column := range s.width {
		balance := 0
		for _, row := range lower {
			if column < len(row.cells) && isFigure(row.cells[column]) {
				balance++
			} else if column < len(row.cells) && !s.missing(row.cells[column]) {
				balance--
			}
		}
		if balance > 0 {
			s.figures = append(s.figures, column)
		}
	}
	return s
}

// countFigures counts the figures and the words that a row has where figures belong.
func (s shape) countFigures(row headRow) (figures, words int) {
	for _, column := range s.figures {
		if column < len(row.cells) && isFigure(row.cells[column]) {
			figures++
		} else if column < len(row.cells) && !s.missing(row.cells[column]) {
			words++
		}
	}
	return figures, words
}

func (s shape) holdsData(row headRow) bool {
	figures, words := s.countFigures(row)
	if figures == 0 || 2*count(row.cells, isFilled) <= s.width {
		return false
	}
	leading := row.cells[s.figures[0]]
	return words == 0 || isFigure(leading) || s.missing(leading)
}

// describesColumns reports whether a row under the header holds units, types or a ruled line.
func (s shape) describesColumns(row headRow) bool {
	figures, words := s.countFigures(row)
	isRule := len(row.cells[0]) > 3 && strings.Trim(strings.Join(row.cells, ""), "-=_+ ") == ""
	return !row.commented && figures == 0 && (words > 0 || isRule)
}

func isFilled(cell string) bool { return cell != "" }

// isFigure reports whether a cell starts as a number, a bound such as <0.5 or a date does, or is a point.
func isFigure(cell string) bool {
	if IsUncalculated(cell) || isPoint(cell) {
		return true
	}
	for _, c := range cell {
		c = plainCharacter(c)
		if !strings.ContainsRune("+-.,<> ", c) {
			return c >= '0' && c <= '9' && !strings.HasPrefix(cell, "1/s") // which is a unit
		}
	}
	return false
}

func isUnits(cells []string) bool {
	units := count(cells, func(cell string) bool {
		return strings.ContainsAny(cell, "/°%") || strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[") ||
			strings.HasPrefix(cell, "-") || slices.Contains([]string{"m", "mm", "cm", "km", "ft", "deg", "degrees", "ppm", "ppb", "unit", "units"}, cell)
	})
	return 2*units >= count(cells, isFilled)
}

func withoutTrailingEmpties(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// isComment leaves out the errors of a spreadsheet, such as #N/A.
func isComment(first []byte) bool {
	return len(first) > 0 && first[0] == '#' && !bytes.Equal(first, []byte("#N/A")) && !bytes.HasSuffix(first, []byte("!"))
}

// isRemark reports whether a row among the data is a footnote, a total or the header again.
func (t *Table) isRemark(cells []string) bool {
	first := slices.IndexFunc(cells, isFilled)
	if first < 0 || isFigure(cells[first]) {
		return first < 0
	}
	repeats := len(cells) <= len(t.Columns) && slices.Equal(cells, t.Columns[:len(cells)]) && len(cells) > 1
	return repeats || summaryNamed([]byte(cells[first])) != noSummary || len(cells) == 1 && t.ownColumns() > 1
}

// summary is what a row's label says that it holds.
type summary int

const (
	noSummary summary = iota
	sumSummary
	meanSummary
)

func summaryNamed(label []byte) summary {
	const longest = len("grand total")
	label = bytes.TrimSuffix(label, []byte(":"))
	if len(label) > longest {
		return noSummary
	}
	var lower [longest]byte
	for i, c := range label {
		lower[i] = c | 0x20
	}
	switch string(lower[:len(label)]) {
	case "total", "totals", "totale", "totaal", "grand total", "subtotal", "sum", "summe", "suma", "somme", "gesamt":
		return sumSummary
	case "mean", "average", "mittelwert", "moyenne":
		return meanSummary
	}
	return noSummary
}
