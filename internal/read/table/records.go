package table

import (
	"bytes"
	"io"
)

// startRecords reads tab-separated rows that were made from a format whose every row is data.
func (t *Table) startRecords(noun string, names []string, rows io.Reader) error {
	if len(names) > maxColumns {
		return t.tooManyColumns(2)
	}
	var header []byte
	for i, name := range names {
		if i > 0 {
			header = append(header, '\t')
		}
		header = append(header, oneLine(name)...)
	}
	t.rowNoun, t.options.Header = noun, 1
	t.dialect = dialect{delimiter: '\t', converted: true}
	t.text = io.MultiReader(bytes.NewReader(append(header, '\n')), rows)
	return t.readHeader()
}

// oneLine makes a cell fit for tab-separated text. It leaves the bytes of a code page as they are.
func oneLine(cell string) string {
	var mended []byte
	for i := range len(cell) {
		if cell[i] >= ' ' {
			continue
		}
		if mended == nil {
			mended = []byte(cell)
		}
		mended[i] = ' '
	}
	if mended == nil {
		return cell
	}
	return string(mended)
}
