package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/workload"
)

func (b *bench) csvOf(shape workload.Shape) string {
	return b.path(fmt.Sprintf("generated-%d-%d-%d-%t-%d-%d.csv", shape.Stations, shape.Steps, shape.Layers, shape.Sensors, shape.Samples, shape.Secondary))
}

// generate returns a shape's data, which is then in the file csvOf(shape) too.
func (b *bench) generate(shape workload.Shape) (*workload.Data, error) {
	if b.generated[shape] == nil {
		data := shape.Generate()
		if err := data.WriteCSV(b.csvOf(shape)); err != nil {
			return nil, err
		}
		b.generated[shape] = data
	}
	return b.generated[shape], nil
}

// pm10 returns the example's data, cut short as -observations asks, and a job that names it and nothing else.
func (b *bench) pm10() (*workload.Data, *config.Job, error) {
	text, err := os.ReadFile(filepath.Join(b.root, "examples", "pm10.csv"))
	if err != nil {
		return nil, nil, err
	}
	const fewestLines = 1000 // over two weeks, so that every lag has pairs
	lines, path := slices.Collect(bytes.Lines(text)), b.path("pm10.csv")
	lines = lines[:min(len(lines), max(fewestLines, int(math.Ceil(b.observations*float64(len(lines))))))]
	if err := os.WriteFile(path, bytes.Join(lines, nil), 0o666); err != nil {
		return nil, nil, err
	}
	data, err := workload.ReadPM10(path)
	return data, &config.Job{
		Data:    config.Data{File: path, X: "x", Y: "y", Time: []string{"date"}, Value: []string{"pm10"}, Station: "station"},
		Model:   config.Model{TimeUnit: "days"},
		Compute: config.Compute{Device: b.device},
	}, err
}
