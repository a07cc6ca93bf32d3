package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
	"github.com/krigo/krigo/model"
)

//go:embed gstat.R
var gstatScript []byte

type gstatPackage struct{}

func (gstatPackage) name() string { return "gstat" }

func (gstatPackage) version(ctx context.Context) (string, error) {
	return measure.Output(ctx, nil, "Rscript", "-e", `cat(format(packageVersion("gstat")))`)
}

// runGstat returns the columns that gstat.R computes, and the seconds that it took for them.
func runGstat(ctx context.Context, b *bench, r *result, settings map[string]any) (map[string][]float64, float64, error) {
	if err := os.WriteFile(b.path("gstat.R"), gstatScript, 0o666); err != nil {
		return nil, 0, err
	}
	output := b.file(r, "-gstat.csv")
	command := []string{"Rscript", b.path("gstat.R"), "output=" + output}
	for key, value := range settings {
		command = append(command, fmt.Sprintf("%s=%v", key, value))
	}
	text, err := measure.Output(ctx, nil, command...)
	if err != nil {
		return nil, 0, err
	}
	seconds, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return nil, 0, err
	}
	columns, err := readColumns(output)
	return columns, seconds, err
}

func gstatVariogram(ctx context.Context, b *bench, r *result, file string, want []float64) error {
	columns, seconds, err := runGstat(ctx, b, r, map[string]any{"task": "variogram", "data": file, "cutoff": cutoff, "bins": bins, "last_lag": lastLag})
	if err != nil {
		return err
	}
	r.peerSeconds, r.peerNote = seconds, measure.Number(seconds)+" s without a fit"
	check := workload.Check{Tolerance: workload.Tolerance("double")}
	check.Compare(columns["gamma"], want, slices.Max(want))
	return check.Err()
}

// gstatMap kriges one cell in stride, each way.
type gstatMap struct {
	gstatPackage
	stride int
}

func (g gstatMap) draw(ctx context.Context, b *bench, r *result, m workload.Map) error {
	var targets []int
	for row := 0; row < m.Rows; row += g.stride {
		for column := 0; column < m.Columns; column += g.stride {
			targets = append(targets, row*m.Columns+column)
		}
	}
	places := workload.Data{Places: m.Places(targets), Layers: [][]float64{make([]float64, len(targets))}}
	if err := places.WriteCSV(b.file(r, "-targets.csv")); err != nil {
		return err
	}
	settings := map[string]any{
		"task": "space", "data": b.csvOf(m.Shape), "targets": b.file(r, "-targets.csv"),
		"stations": m.Neighbours.Stations, "space": gstatStructure(m.Model.Space[0]),
	}
	if m.Times != nil {
		settings["task"], settings["times"] = "space_time", m.Neighbours.Times
		settings["time"], settings["k"] = gstatStructure(m.Model.Time[0]), m.Model.K1
	}
	columns, seconds, err := runGstat(ctx, b, r, settings)
	if err != nil {
		return err
	}
	r.notePeerRate(len(targets), seconds)
	got, data := [][]float64{columns["prediction"], columns["variance"]}, b.generated[m.Shape]
	check := workload.Check{Tolerance: r.check.Tolerance}
	if m.Times != nil {
		// gstat's faster way takes every station, so its map is not krigo's.
		few := min(16, len(targets))
		m.Neighbours.Stations = 0
		m.Verify(&check, data, targets[:few], [][]float64{got[0][:few], got[1][:few]})
		return check.Err()
	}
	fields, err := m.ReadFields(b.file(r, ".tif"), targets)
	if err != nil {
		return err
	}
	r.check.Compare(fields[0], got[0], workload.Range(data.Layers[0]))
	r.check.Compare(fields[1], got[1], slices.Max(fields[1]))
	return r.check.Err()
}

func gstatStructure(s model.Structure) string {
	shape := map[model.Shape]string{model.Exponential: "Exp", model.Spherical: "Sph"}[s.Shape]
	return fmt.Sprintf("%s,%g,%g,%g", shape, s.PSill, s.Range, s.Nugget)
}
