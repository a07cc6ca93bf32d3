package table

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

// layout is where the columns of fixed-width text stand. It serves where spaces alone do not part the cells, because
// names hold spaces or cells are blank.
type layout struct {
	fields     []field
	inBytes    bool // the writer padded to a number of bytes, not of characters
	headerLine int
	names      [][]byte
}

// field is a stretch of positions, without its end.
type field struct {
	from, to int
	text     bool // most of its cells are no numbers
}

// word is a run of characters other than spaces: where it stands, and which bytes of its line it is.
type word struct{ from, to, start, end int }

func (w word) overlaps(f field) bool { return w.from < f.to && w.to > f.from }

func wordsOf(line []byte, inBytes bool) (words []word) {
	inBytes = inBytes || !utf8.Valid(line)
	position := 0
	for i, c := range line {
		if inBytes || utf8.RuneStart(c) {
			position++
		}
		if c == ' ' {
			continue
		}
		if i == 0 || line[i-1] == ' ' {
			words = append(words, word{from: position - 1, start: i})
		}
		last := &words[len(words)-1]
		last.to, last.end = position, i+1
	}
	return words
}

// cut gives a cell for each field, or false if the line does not keep to the layout.
func (l *layout) cut(line []byte) (cells [][]byte, ok bool) {
	cells = make([][]byte, len(l.fields))
	at, start := 0, 0
	last := word{to: -2}
	for _, w := range wordsOf(line, l.inBytes) {
		next := at
		for next < len(l.fields) && l.fields[next].to <= w.from {
			next++
		}
		switch {
		case next+1 < len(l.fields) && w.overlaps(l.fields[next+1]):
			return nil, false
		case next < len(l.fields) && w.overlaps(l.fields[next]):
			at = next
		case w.from != last.to+1: // only the rest of a long name may stand between fields
			return nil, false
		}
		if cells[at] == nil {
			start = w.start
		} else if !l.fields[at].text {
			return nil, false
		}
		cells[at], last = line[start:w.end], w
	}
	return cells, true
}

// findLayout returns nil unless the rows below the header, which may be -1, stand in columns that spaces alone would miss.
func (t *Table) findLayout(rows []headRow, header int) *layout {
	lines := bytes.Split(t.head, []byte{'\n'})
	var data [][]byte
	widths := map[int]bool{}
	for _, row := range rows[header+1:] {
		if line := lines[row.line-1]; !row.commented && slices.ContainsFunc(row.cells, IsNumber) {
			if bytes.ContainsAny(line, "\t\"") {
				return nil
			}
			data = append(data, line)
			widths[len(row.cells)] = true
		}
	}
	isPadded := slices.ContainsFunc(data, func(line []byte) bool { return bytes.Contains(bytes.TrimRight(line, " "), []byte("  ")) })
	if header >= 0 {
		widths[len(rows[header].cells)] = true
	}
	if !isPadded || len(data) < 2 || len(widths) == 1 && !t.mayHaveLateNames(rows[header+1:]) {
		return nil
	}
	for _, inBytes := range []bool{false, true} {
		l := &layout{fields: fieldsOf(data, inBytes), inBytes: inBytes}
		if header < 0 {
			l.joinNames()
		} else if !l.name(lines[rows[header].line-1], rows[header]) {
			continue
		}
		strays := slices.ContainsFunc(data, func(line []byte) bool { _, ok := l.cut(line); return !ok })
		if len(l.fields) > 1 && !strays && (len(widths) > 1 || widths[len(l.fields)]) {
			return l
		}
	}
	return nil
}

// mayHaveLateNames reports whether a name with a space could follow the sample.
func (t *Table) mayHaveLateNames(rows []headRow) bool {
	last := rows[len(rows)-1]
	return (!t.headIsAll || len(rows) >= sampleRows-headLines) && slices.ContainsFunc(last.cells, t.isWord)
}

func (t *Table) isWord(cell string) bool { return !isFigure(cell) && !t.IsMissing(cell) }

// fieldsOf parts the lines at the positions that are blank in all of them.
func fieldsOf(lines [][]byte, inBytes bool) (fields []field) {
	var filled []bool
	var balance []int // by the position of a word's start: names less figures
	for _, line := range lines {
		for _, w := range wordsOf(line, inBytes) {
			for len(filled) < w.to {
				filled, balance = append(filled, false), append(balance, 0)
			}
			for position := w.from; position < w.to; position++ {
				filled[position] = true
			}
			if IsNumber(string(line[w.start:w.end])) {
				balance[w.from]--
			} else {
				balance[w.from]++
			}
		}
	}
	sum := 0
	for position, isFilled := range filled {
		if !isFilled {
			continue
		}
		if position == 0 || !filled[position-1] {
			fields, sum = append(fields, field{from: position}), 0
		}
		sum += balance[position]
		last := &fields[len(fields)-1]
		last.to, last.text = position+1, sum > 0
	}
	return fields
}

// joinWhere joins each field to the one before it, where joins says so.
func (l *layout) joinWhere(joins func(before, f field) bool) {
	joined := []field{l.fields[0]}
	for _, f := range l.fields[1:] {
		if before := &joined[len(joined)-1]; joins(*before, f) {
			before.to, before.text = f.to, true
		} else {
			joined = append(joined, f)
		}
	}
	l.fields = joined
}

// joinNames mends a column of names that a space happens to part in every row.
func (l *layout) joinNames() {
	l.joinWhere(func(before, f field) bool { return before.text && f.text && f.from == before.to+1 })
}

// name finds each field's name in the header: by its order if the header has a word for each, or else by its place.
func (l *layout) name(line []byte, header headRow) bool {
	l.headerLine = header.line
	if header.commented {
		line = bytes.Replace(line, []byte("#"), []byte(" "), 1)
	}
	words := wordsOf(line, l.inBytes)
	byOrder := layout{fields: l.fields}
	byOrder.joinNames()
	byPlace := layout{fields: l.fields}
	byPlace.joinWhere(func(before, f field) bool {
		return before.text && (f.text || f.from == before.to+1) && !slices.ContainsFunc(words, func(w word) bool { return w.overlaps(f) })
	})
	if names := byPlace.namesByPlace(line, words); names != nil && len(byOrder.fields) != len(words) {
		l.fields, l.names = byPlace.fields, names
		return true
	}
	if len(l.fields) != len(words) {
		l.fields = byOrder.fields
	}
	for _, w := range words {
		l.names = append(l.names, line[w.start:w.end])
	}
	return len(l.fields) == len(words)
}

// namesByPlace returns nil unless every field has a word over it, and every other word is part of such a name.
func (l *layout) namesByPlace(line []byte, words []word) (names [][]byte) {
	owners := make([]int, len(words))
	for i, w := range words {
		owners[i] = slices.IndexFunc(l.fields, w.overlaps)
	}
	adjoin := func(i int) bool { return words[i].to+1 == words[i+1].from }
	for i := 1; i < len(words); i++ { // names stand at the left of their column
		if owners[i] < 0 && adjoin(i-1) && owners[i-1] >= 0 && l.fields[owners[i-1]].text {
			owners[i] = owners[i-1]
		}
	}
	for i := len(words) - 2; i >= 0; i-- { // and numbers at the right
		if owners[i] < 0 && adjoin(i) {
			owners[i] = owners[i+1]
		}
	}
	if slices.Contains(owners, -1) {
		return nil
	}
	for f := range l.fields {
		first := slices.Index(owners, f)
		if first < 0 {
			return nil
		}
		last := first
		for last+1 < len(owners) && owners[last+1] == f {
			last++
		}
		names = append(names, line[words[first].start:words[last].end])
	}
	return names
}

// regroup replaces the cells that spaces gave, if the line keeps to the layout.
func (s *rowScanner) regroup(line []byte) {
	if s.line == s.layout.headerLine {
		s.cells = append(s.cells[:0], s.layout.names...)
	} else if cells, ok := s.layout.cut(line); ok && s.line > s.layout.headerLine {
		s.cells = cells
	}
}
