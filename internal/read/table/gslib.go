package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

// gslibNames reads the header of GSLIB and Geo-EAS (Deutsch and Journel 1998): a title, the number of columns, and
// a line that names each. It returns nil for other text.
func gslibNames(head []byte) (names []string) {
	lines := bytes.SplitN(head, []byte{'\n'}, 3)
	if len(lines) < 3 {
		return nil
	}
	second := freeFormatFields(lines[1]) // a grid's size or a remark may follow the number
	if len(second) == 0 {
		return nil
	}
	width, err := strconv.Atoi(second[0])
	if err != nil || width < 1 || width > maxColumns {
		return nil
	}
	lines = bytes.SplitN(lines[2], []byte{'\n'}, width+1)
	if len(lines) <= width {
		return nil
	}
	figures := 0
	for _, line := range lines[:width] {
		name, _ := cellText(line)
		if fields := freeFormatFields(line); len(fields) == 0 || count(fields, IsNumber) >= max(2, width-1) {
			return nil
		}
		if isFigure(name) {
			figures++
		}
		names = append(names, withUnitInBrackets(name))
	}
	first, _, _ := bytes.Cut(bytes.TrimSpace(lines[width]), []byte{'\n'})
	if row := freeFormatFields(first); 2*figures > width || len(row) != width || 2*count(row, IsNumber) <= width {
		return nil
	}
	return names
}

func freeFormatFields(line []byte) []string {
	return strings.FieldsFunc(string(line), func(c rune) bool { return c == ' ' || c == '\t' || c == ',' })
}

// withUnitInBrackets rewrites a name whose unit stands apart, as in the second field of Geo-EAS.
func withUnitInBrackets(line string) string {
	name, unit, _ := strings.Cut(strings.ReplaceAll(line, "\t", "  "), "  ")
	unit = strings.Trim(strings.Join(strings.Fields(unit), " "), "()[]")
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// adoptGSLIB takes the columns from names, and the sample from the rows below them.
func (t *Table) adoptGSLIB(names []string) error {
	t.Columns, t.Positional, t.comments = names, true, true
	for column, name := range names {
		name = strings.ToLower(name)
		if name == "wt" || name == "weight" || strings.HasPrefix(name, "declus") { // of declustering
			t.Auxiliary = append(t.Auxiliary, column)
		}
	}
	t.headerEnds = 2 + len(names)
	t.dialect.delimiter = ' '
	body := bytes.SplitN(t.head, []byte{'\n'}, t.headerEnds+1)[t.headerEnds]
	if first, _, _ := bytes.Cut(bytes.TrimSpace(body), []byte{'\n'}); bytes.ContainsRune(first, ',') {
		t.dialect.delimiter = ','
	}
	// A quote in the title must not open a cell.
	t.head = append(bytes.Repeat([]byte{'\n'}, t.headerEnds), body...)
	rows, err := t.headRows()
	t.sample(slices.DeleteFunc(rows, func(row headRow) bool { return row.commented }), func(row headRow) bool { return !t.isRemark(row.cells) })
	return err
}
