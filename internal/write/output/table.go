package output

import (
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// Table is a result that is not a map, such as residuals or the bins of a variogram.
type Table struct {
	Header []string
	Rows   int
	// Row appends the text of a row to cells. It is called from several goroutines at once.
	Row func(row int, cells []string) []string
}

// CheckTable is Check for the outputs of SaveTable.
func CheckTable(paths, inputs []string) error {
	for _, path := range paths {
		if extension(path) != ".csv" {
			return fault.Inputf("%s: this command writes a table; end the name in .csv", path)
		}
	}
	return checkWritable(paths, inputs)
}

// SaveTable writes a table as CSV to all the paths, or to none.
func SaveTable(paths, inputs []string, table Table) error {
	if err := CheckTable(paths, inputs); err != nil {
		return err
	}
	files, err := createAll(paths, inputs)
	if err != nil {
		return err
	}
	defer discardAll(files)
	var formatter textFormatter
	for _, file := range files {
		if err := writeAll(file, endRow(appendCells(nil, table.Header...))); err != nil {
			return err
		}
		if err := formatter.write(file, table.Rows, table.appendRows); err != nil {
			return err
		}
	}
	return atomicfile.Commit(files...)
}

func (t Table) appendRows(text []byte, from, to int) []byte {
	var cells []string
	for row := from; row < to; row++ {
		cells = t.Row(row, cells[:0])
		text = endRow(appendCells(text, cells...))
	}
	return text
}
