package table

import (
	"bytes"
	"math"
	"slices"
)

// isNumberedID reports whether a cell is an id such as #1.
func isNumberedID(cell []byte) bool {
	return len(cell) > 1 && cell[0] == '#' && cell[1]-'0' <= 9 && bytes.IndexByte(cell, ' ') < 0
}

// restoreNumberedIDs makes data of the rows such as #1, unless other rows start with a figure: then it may be one of
// those, commented out.
func (t *Table) restoreNumberedIDs(rows []headRow) {
	t.numbered = !slices.ContainsFunc(rows, func(r headRow) bool { return !r.commented && len(r.cells) > 1 && isFigure(r.cells[0]) })
	for i, row := range rows {
		if t.numbered && len(row.cells) > 1 && isNumberedID([]byte(row.label)) {
			rows[i].commented, rows[i].cells[0] = false, row.label
		}
	}
}

// admitCommented reports whether a row that starts with # is data all the same.
func (p *rowParser) admitCommented(b *block, filled [][]byte, line int) bool {
	switch {
	case !p.holdsNames(0) || len(filled) > len(p.Columns) || len(filled[0]) == 1:
		b.count(comment, line)
	case p.numbered && len(filled) > 1 && isNumberedID(filled[0]), p.isStation(b, filled, 0):
		b.count(hashID, line)
		return true
	case !p.isComplete(b, filled):
		b.count(comment, line)
	case p.Targets:
		b.count(hashTarget, line)
		return true
	default:
		b.count(hashRow, line)
	}
	return false
}

// admitRemark reports whether a row that looks like a remark may be that of a place with a name such as SUM.
func (p *rowParser) admitRemark(b *block, filled [][]byte, line int) bool {
	first := slices.IndexFunc(filled, func(cell []byte) bool { return len(cell) > 0 })
	lacksTime := slices.ContainsFunc(p.times(), func(column int) bool { return column >= len(filled) || len(filled[column]) == 0 })
	switch summary := summaryNamed(filled[first]); {
	case summary == noSummary || !p.holdsNames(first) || !p.isComplete(b, filled):
	case p.Targets || p.isStation(b, filled, first):
		return true
	case p.Angles > 0 && !lacksTime:
		b.labelled = append(b.labelled, labelledRow{line, summary})
		return true
	}
	b.count(remark, line)
	return false
}

// holdsNames reports whether any text may stand in a column.
func (p *rowParser) holdsNames(column int) bool {
	return !slices.Contains(p.Numbers, column) && !slices.Contains(p.times(), column)
}

func (s Selection) times() []int { return s.Texts[s.IDs : len(s.Texts)-s.Others] }

func (p *rowParser) isStation(b *block, filled [][]byte, column int) bool {
	return p.IsStation != nil && p.IDs > 0 && p.Texts[0] == column && p.IsStation(b.decode(filled[column]))
}

// isComplete reports whether a row has both coordinates or, in a table without them, a number.
func (p *rowParser) isComplete(b *block, filled [][]byte) bool {
	lacks := func(column int) bool {
		return column >= len(filled) || !IsNumber(b.decode(filled[column])) && !IsAngle(b.decode(filled[column]))
	}
	if p.Angles == 0 {
		return slices.ContainsFunc(p.Numbers, func(column int) bool { return !lacks(column) })
	}
	return !slices.ContainsFunc(p.Numbers[:p.Angles], lacks)
}

// labelledRow has coordinates, and the label of a summary.
type labelledRow struct {
	line int
	summary
}

// columnSummary sums up some of a column.
type columnSummary struct{ count, sum, low, high float64 }

func (s *columnSummary) add(value float64) {
	if math.IsNaN(value) {
		return
	}
	if s.count == 0 {
		s.low, s.high = value, value
	}
	s.count, s.sum, s.low, s.high = s.count+1, s.sum+value, min(s.low, value), max(s.high, value)
}

// matches allows for rounding.
func (s columnSummary) matches(kind summary, value float64) bool {
	if kind == meanSummary {
		return math.Abs(value-s.sum/s.count) <= 0.02*(s.high-s.low)+1e-6*math.Abs(value)
	}
	return s.count > 0 && math.Abs(value-s.sum) <= 0.005*math.Abs(value)
}

// dropSummaries removes the labelled rows whose coordinates are zero, or the sum or mean of all other rows or of those
// since the last label.
func (o *oddities) dropSummaries(body *Body, axes int) {
	if len(o.labelled) == 0 {
		return
	}
	all, group := make([]columnSummary, axes), make([]columnSummary, axes)
	var rows []int
	var groups [][]columnSummary
	for row, line := range body.Lines {
		if len(rows) < len(o.labelled) && o.labelled[len(rows)].line == int(line) {
			rows, groups, group = append(rows, row), append(groups, group), make([]columnSummary, axes)
			continue
		}
		for axis := range axes {
			all[axis].add(body.Numbers[axis][row])
			group[axis].add(body.Numbers[axis][row])
		}
	}
	keep := slices.Repeat([]bool{true}, len(body.Lines))
	for i, row := range rows {
		label := o.labelled[i]
		ofAll, ofGroup, zero := true, true, true
		for axis := range axes {
			value := body.Numbers[axis][row]
			ofAll, ofGroup = ofAll && all[axis].matches(label.summary, value), ofGroup && groups[i][axis].matches(label.summary, value)
			zero = zero && value == 0
		}
		keep[row] = !ofAll && !ofGroup && !zero
		if keep[row] {
			o.count(namedSummary, label.line)
		} else {
			o.count(remark, label.line)
		}
	}
	body.KeepRows(keep)
}

// KeepRows also forgets the texts that only the dropped rows had.
func (b *Body) KeepRows(keep []bool) {
	if !slices.Contains(keep, false) {
		return
	}
	b.Lines, b.Records = KeptRows(b.Lines, keep), KeptRows(b.Records, keep)
	for i := range b.Numbers {
		b.Numbers[i] = KeptRows(b.Numbers[i], keep)
	}
	for i, old := range b.Texts {
		text := Text{Codes: KeptRows(old.Codes, keep), Notation: old.Notation}
		renumbered := make([]int32, len(old.Values)) // from 1
		for row, code := range text.Codes {
			if renumbered[code] == 0 {
				text.Values = append(text.Values, old.Values[code])
				if old.Instants() != nil {
					text.instants = append(text.instants, old.instants[code])
				}
				renumbered[code] = int32(len(text.Values))
			}
			text.Codes[row] = renumbered[code] - 1
		}
		b.Texts[i] = text
	}
}

// KeptRows filters a column in place.
func KeptRows[T any](column []T, keep []bool) []T {
	rest := column[:0]
	for row, entry := range column {
		if keep[row] {
			rest = append(rest, entry)
		}
	}
	return rest
}
