// Package workload holds what the benchmark and the experiments compute: seeded observations, jobs on them, and the
// reference's answers.
package workload

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/dev/reference"
)

const secondaryName = "secondary"

// Data is observations with one slice of values a layer. NaN marks a value that a row lacks.
type Data struct {
	reference.Places
	Layers    [][]float64
	Secondary []float64 // for cokriging; otherwise nil
}

// WriteCSV writes the columns x and y, any z and t, one for each layer, and any secondary one.
func (d *Data) WriteCSV(path string) error {
	names, columns := []string{"x", "y"}, [][]float64{d.X, d.Y}
	if d.Z != nil {
		names, columns = append(names, "z"), append(columns, d.Z)
	}
	if d.Time != nil {
		names, columns = append(names, "t"), append(columns, d.Time)
	}
	names, columns = append(names, Shape{Layers: len(d.Layers)}.LayerNames()...), append(columns, d.Layers...)
	if d.Secondary != nil {
		names, columns = append(names, secondaryName), append(columns, d.Secondary)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, strings.Join(names, ","))
	for row := range d.X {
		line := out.AvailableBuffer()
		for _, column := range columns {
			if !math.IsNaN(column[row]) {
				line = strconv.AppendFloat(line, column[row], 'f', -1, 64)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		_, _ = out.Write(line) // Flush reports a failure
	}
	return errors.Join(out.Flush(), file.Close())
}

// ReadCSV returns every record of a file, which may be packed with gzip.
func ReadCSV(path string) ([][]string, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var text io.Reader = bytes.NewReader(content)
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(text); err != nil {
			return nil, err
		}
	}
	return csv.NewReader(text).ReadAll()
}

// Table is the columns of a CSV file, read without krigo's reader. It keeps its failures, so one look at Err covers
// a series of calls.
type Table struct {
	Err error

	path    string
	records [][]string
}

// ReadTable reads a file as ReadCSV does.
func ReadTable(path string) *Table {
	records, err := ReadCSV(path)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return &Table{Err: err, path: path, records: records}
}

// Has reports whether a column is there, and has rows.
func (t *Table) Has(name string) bool {
	return len(t.records) > 1 && slices.Contains(t.records[0], name)
}

// Numbers reads a column. A date counts in days since 1970.
func (t *Table) Numbers(name string) (values []float64) {
	if !t.Has(name) {
		t.Err = cmp.Or(t.Err, fmt.Errorf("%s: there is no column %q", t.path, name))
		return nil
	}
	column := slices.Index(t.records[0], name)
	for row, record := range t.records[1:] {
		value, err := strconv.ParseFloat(record[column], 64)
		if err != nil {
			date, err := time.Parse(time.DateOnly, record[column])
			if err != nil {
				t.Err = cmp.Or(t.Err, fmt.Errorf("%s: line %d: %s is %q, which is not a number", t.path, row+2, name, record[column]))
			}
			value = float64(date.Unix() / 86400)
		}
		values = append(values, value)
	}
	return values
}

// ReadPM10 reads examples/pm10.csv, or its first lines.
func ReadPM10(path string) (*Data, error) {
	t := ReadTable(path)
	d := &Data{Places: reference.Places{X: t.Numbers("x"), Y: t.Numbers("y"), Time: t.Numbers("date")}, Layers: [][]float64{t.Numbers("pm10")}}
	return d, t.Err
}
