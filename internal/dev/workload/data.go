// Package workload holds what the benchmark and the experiments compute: seeded observations, jobs on them, and the
// reference's answers.
package workload

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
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

// ReadPM10 reads examples/pm10.csv, or its first lines, without krigo's reader. Times are days since 1970.
func ReadPM10(path string) (*Data, error) {
	records, err := ReadCSV(path)
	if err != nil {
		return nil, err
	}
	const header = "station,x,y,altitude,date,pm10"
	if len(records) == 0 || strings.Join(records[0], ",") != header {
		return nil, fmt.Errorf("%s: the columns are not %s", path, header)
	}
	d := &Data{Layers: make([][]float64, 1)}
	for _, record := range records[1:] {
		x, errX := strconv.ParseFloat(record[1], 64)
		y, errY := strconv.ParseFloat(record[2], 64)
		date, errDate := time.Parse(time.DateOnly, record[4])
		value, errValue := strconv.ParseFloat(record[5], 64)
		if err := errors.Join(errX, errY, errDate, errValue); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		d.X, d.Y, d.Layers[0] = append(d.X, x), append(d.Y, y), append(d.Layers[0], value)
		d.Time = append(d.Time, float64(date.Unix()/86400))
	}
	return d, nil
}
