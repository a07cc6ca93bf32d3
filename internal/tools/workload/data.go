// Package workload holds what the benchmark and the experiments compute: seeded observations, jobs on them, and the
// reference's answers.
package workload

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/reference"
)

// Side is that of the square which holds all generated places, in metres.
const Side = 500_000

// Data is observations with one slice of values a layer.
type Data struct {
	reference.Places
	Layers [][]float64
}

// Shape describes generated observations: stations at random in the square, on a smooth field with noise.
type Shape struct {
	Stations int
	Steps    int // the times are 0 to Steps-1; 0 for spatial data
	Layers   int // 0 means 1
}

// LayerNames are the names of the value columns.
func (s Shape) LayerNames() []string {
	names := make([]string, max(1, s.Layers))
	for layer := range names {
		names[layer] = "z" + strconv.Itoa(layer+1)
	}
	return names
}

// Generate always gives the same data for a shape, rounded so that a CSV file holds it exactly.
func (s Shape) Generate() *Data {
	random := rand.New(rand.NewPCG(uint64(s.Stations), 1))
	sites := scatter(random, s.Stations)
	d := &Data{Layers: make([][]float64, max(1, s.Layers))}
	for step := range max(1, s.Steps) {
		d.X, d.Y = append(d.X, sites.X...), append(d.Y, sites.Y...)
		if s.Steps > 0 {
			d.Time = append(d.Time, slices.Repeat([]float64{float64(step)}, s.Stations)...)
		}
		for layer := range d.Layers {
			for i, x := range sites.X {
				value := field(x/Side, sites.Y[i]/Side, float64(step+layer)) + 0.3*random.NormFloat64()
				d.Layers[layer] = append(d.Layers[layer], math.Round(value*1e4)/1e4)
			}
		}
	}
	return d
}

// RandomTargets are places in the square that have nothing to do with any Shape's.
func RandomTargets(n int) reference.Places { return scatter(rand.New(rand.NewPCG(uint64(n), 2)), n) }

func scatter(random *rand.Rand, n int) (places reference.Places) {
	coordinate := func() float64 { return float64(random.IntN(100*Side)) / 100 }
	for range n {
		places.X, places.Y = append(places.X, coordinate()), append(places.Y, coordinate())
	}
	return places
}

func field(east, north, t float64) float64 {
	return 12 + 5*math.Sin(7*east+0.3*t)*math.Cos(5*north) - 6*north + 3*math.Sin(t*math.Pi/6)
}

// WriteCSV writes the columns x, y, t for data with times, and one for each layer.
func (d *Data) WriteCSV(path string) error {
	names, columns := []string{"x", "y"}, [][]float64{d.X, d.Y}
	if d.Time != nil {
		names, columns = append(names, "t"), append(columns, d.Time)
	}
	names, columns = append(names, Shape{Layers: len(d.Layers)}.LayerNames()...), append(columns, d.Layers...)
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, strings.Join(names, ","))
	for row := range d.X {
		line := out.AvailableBuffer()
		for _, column := range columns {
			line = append(strconv.AppendFloat(line, column[row], 'f', -1, 64), ',')
		}
		line[len(line)-1] = '\n'
		_, _ = out.Write(line) // Flush reports a failure
	}
	return errors.Join(out.Flush(), file.Close())
}

// ReadCSV returns every record of a file.
func ReadCSV(path string) ([][]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return csv.NewReader(bytes.NewReader(text)).ReadAll()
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
