package table

import (
	"bytes"
	"slices"
)

const rowsToJudge = 200

// findDelimiter takes the one that the options or the file name, or else the one that cuts the tidiest table.
func (t *Table) findDelimiter() byte {
	switch given := t.options.Delimiter; {
	case given == "tab":
		return '\t'
	case given == "space":
		return ' '
	case given != "":
		return given[0]
	}
	if named, ok := excelDelimiter(t.head); ok {
		return named
	}
	best, bestScore := byte(','), 0.0
	for _, delimiter := range []byte("\t;|, ") {
		if bytes.IndexByte(t.head, delimiter) < 0 && delimiter != ' ' {
			continue
		}
		width, score := scoreDialect(dialect{delimiter: delimiter}, t.head)
		// Unlike commas and spaces, the other marks are seldom there for another reason.
		if width > 2 && delimiter != ',' && delimiter != ' ' {
			score *= 4
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// excelDelimiter reads a first line such as "sep=;".
func excelDelimiter(head []byte) (delimiter byte, ok bool) {
	rest, ok := bytes.CutPrefix(bytes.TrimPrefix(head, []byte(`"`)), []byte("sep="))
	if !ok || len(rest) == 0 || !bytes.ContainsAny(rest[:1], ",;\t| :") {
		return 0, false
	}
	return rest[0], true
}

// scoreDialect gives the usual number of cells in a row, and a score that grows with the rows that have it and with
// the share of their cells that are numbers.
func scoreDialect(d dialect, head []byte) (width int, score float64) {
	scores := map[int]float64{}
	rows := d.rows(head[:d.wholeRows(head)], 1)
	for judged := 0; judged < rowsToJudge && rows.next(); {
		if len(rows.cells) < 2 || bytes.HasPrefix(rows.cells[0], []byte("#")) && judged == 0 {
			continue
		}
		judged++
		numbers, filled := 0, 0
		for _, cell := range rows.cells[:min(len(rows.cells), 32)] {
			if len(cell) > 0 {
				filled++
			}
			if len(cell) > 0 && readNumeral(string(cell)).valid() {
				numbers++
			}
		}
		scores[len(rows.cells)] += (0.1 + float64(numbers)) / (1 + float64(filled))
	}
	for candidate, own := range scores {
		if slices.Compare([]float64{own, float64(candidate)}, []float64{score, float64(width)}) > 0 {
			width, score = candidate, own
		}
	}
	return width, score
}
