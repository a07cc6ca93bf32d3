package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
)

// mapping is "krigo run" on generated data, to a GeoTIFF.
type mapping struct {
	workload.Map
	device   string // empty for that of -device
	firstRun bool   // with empty caches, and a report too
}

func (m mapping) drawn() workload.Map { return m.Map }

func (m mapping) describe() string {
	var parts []string
	add := func(applies bool, format string, args ...any) {
		if applies {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	switch stations := measure.Whole(m.Stations); {
	case m.Sensors:
		add(true, "%s biased sensors by %d times with gaps", stations, m.Shape.Steps)
	case m.Shape.Steps > 0:
		add(true, "%s stations by %d times", stations, m.Shape.Steps)
	case m.Samples > 0:
		add(true, "%s holes of %d samples", stations, m.Samples)
	default:
		add(true, "%s points", stations)
	}
	add(m.Secondary > 0, "%s of a second variable", measure.Whole(m.Secondary))
	add(m.Layers > 1, "%d layers", m.Layers)
	add(m.Untuned, "untuned")
	add(m.AllData, "all the data")
	add(m.Neighbours.Times > 0, "%d by %d neighbours", m.Neighbours.Stations, m.Neighbours.Times)
	add(m.Neighbours.Times == 0 && m.Neighbours.Stations > 0, "%d neighbours", m.Neighbours.Stations)
	add(true, "%d by %d cells", m.Columns, m.Rows)
	add(len(m.Times) > 1, "%d target times", len(m.Times))
	add(m.Levels != nil, "%d levels", len(m.Levels))
	add(m.Realisations > 0, "mean and variance of %d realisations", m.Realisations)
	add(m.Variance && m.Realisations == 0, "variance")
	add(m.IDW != nil, "tolerance %g", m.Tolerance)
	add(m.firstRun, "a report, empty caches")
	add(m.device != "", "`--device %s`", m.device)
	return strings.Join(parts, ", ")
}

func (m mapping) perform(ctx context.Context, b *bench, t *trial) error {
	data, err := b.generate(m.Shape)
	if err != nil {
		return err
	}
	job := m.Job(b.csvOf(m.Shape), cmp.Or(m.device, b.device))
	job.Output.Files = []string{t.stem + ".tif"}
	if m.firstRun {
		t.cold = true
		job.Output.Files = append(job.Output.Files, t.stem+".html")
	}
	if err := b.timeKrigo(ctx, t, job, "run"); err != nil {
		return err
	}
	t.read = func(targets []int) ([][]float64, error) { return m.ReadFields(t.stem+".tif", targets) }
	t.checked, err = m.verify(t, data)
	return err
}

func (m mapping) verify(t *trial, data *workload.Data) (string, error) {
	if !m.Untuned && m.Realisations == 0 {
		return m.verifyByReference(t, data)
	}
	targets := m.Sample(100_000)
	fields, err := t.read(targets)
	switch {
	case err != nil:
		return "", err
	case m.Untuned:
		return checkTruth(m.Map, targets, fields)
	}
	return checkMoments(m.Map, data, targets, fields)
}

// The reference factors a global system anew for each cell. Past largestReference observations it gets only some:
// the nearest, which screen off the others almost wholly, and an even spread, which settles the mean. The screen fails
// at the edge of the data, so only inner cells are compared.
const (
	largestReference = 2000
	standInPart      = 600 // of each kind
	standInTolerance = 1e-5
)

// exactSumTolerance is below what summing in bulk is allowed.
const exactSumTolerance = 1e-5

func (m mapping) verifyByReference(t *trial, data *workload.Data) (string, error) {
	cells, global := 64, m.IDW == nil && m.Neighbours.Stations == 0
	check := workload.Check{Tolerance: workload.Tolerance(t.printed.Precision)}
	switch {
	case m.Tolerance > 0:
		check.Tolerance, cells = m.Tolerance, 24
	case m.IDW != nil:
		check.Tolerance = min(check.Tolerance, exactSumTolerance)
	case global && m.Stations > standInPart:
		cells = 6
	}
	targets, large := m.Sample(cells), global && m.Stations > largestReference
	for i := 0; large && i < cells; i++ {
		share := 0.3 + 0.4*float64(i)/float64(cells)
		targets[i] = int(share*float64(m.Rows))*m.Columns + int(share*float64(m.Columns))
	}
	fields, err := t.read(targets)
	if err != nil {
		return "", err
	}
	if !large {
		m.Verify(&check, data, targets, fields)
		return agreement(check)
	}
	check.Tolerance = max(check.Tolerance, standInTolerance)
	for i := range targets {
		var own [][]float64
		for _, field := range fields {
			own = append(own, field[i:i+1])
		}
		place := m.Places(targets[i : i+1])
		m.Verify(&check, standIn(data, place.X[0], place.Y[0]), targets[i:i+1], own)
	}
	return agreement(check)
}

func standIn(data *workload.Data, x, y float64) *workload.Data {
	distances, rows := make([]float64, len(data.X)), make([]int, len(data.X))
	for row := range distances {
		distances[row] = math.Hypot(data.X[row]-x, data.Y[row]-y)
	}
	floats.Argsort(distances, rows)
	chosen, rest := slices.Clone(rows[:standInPart]), rows[standInPart:]
	for i := range standInPart {
		chosen = append(chosen, rest[i*len(rest)/standInPart])
	}
	some := &workload.Data{Places: reference.Places{X: workload.Pick(data.X, chosen), Y: workload.Pick(data.Y, chosen)}}
	for _, values := range data.Layers {
		some.Layers = append(some.Layers, workload.Pick(values, chosen))
	}
	return some
}
