package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/reference"
	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
)

// mapping is "krigo run" to a GeoTIFF.
type mapping struct {
	workload.Map
	peer mapPeer // nil for none
}

func (m mapping) describe() string {
	parts := []string{measure.Whole(m.Stations) + " points"}
	if m.Shape.Steps > 0 {
		parts[0] = fmt.Sprintf("%d stations by %d times", m.Stations, m.Shape.Steps)
	}
	add := func(applies bool, format string, args ...any) {
		if applies {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	add(m.Layers > 1, "%d layers", m.Layers)
	add(m.Neighbours.Times > 0, "%d by %d neighbours", m.Neighbours.Stations, m.Neighbours.Times)
	add(m.Neighbours.Times == 0 && m.Neighbours.Stations > 0, "%d neighbours", m.Neighbours.Stations)
	add(true, "%d by %d cells", m.Columns, m.Rows)
	add(m.Steps() > 1, "%d target times", m.Steps())
	add(m.Variance, "variance")
	add(m.IDW != nil, "tolerance %g", m.Tolerance)
	return strings.Join(parts, ", ")
}

func (m mapping) perform(ctx context.Context, b *bench, r *result) error {
	data, err := b.generate(m.Shape)
	if err != nil {
		return err
	}
	job := m.Job(b.csvOf(m.Shape), b.device)
	job.Output.Files = []string{b.file(r, ".tif")}
	if err := b.timeKrigo(ctx, r, job, "run"); err != nil {
		return err
	}
	r.cells = float64(m.Grid().Cells() * m.Steps())
	if m.Neighbours.Stations == 0 && m.Tolerance == 0 {
		r.pairs = r.cells * float64(m.Stations)
	}
	if err := m.verify(b, r, data); err != nil {
		return err
	}
	if r.operations, err = usefulOperations(ctx, m.Map, data); err != nil || m.peer == nil {
		return err
	}
	return b.timePeer(ctx, r, m.peer, func() error { return m.peer.draw(ctx, b, r, m.Map) })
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

func (m mapping) verify(b *bench, r *result, data *workload.Data) error {
	cells, global := 64, m.IDW == nil && m.Neighbours.Stations == 0
	r.check.Tolerance = workload.Tolerance(r.printed.Precision)
	switch {
	case m.Tolerance > 0:
		r.check.Tolerance, cells = m.Tolerance, 24
	case m.IDW != nil:
		r.check.Tolerance = min(r.check.Tolerance, exactSumTolerance)
	case global && m.Stations > standInPart:
		cells = 6
	}
	targets, large := m.Sample(cells), global && m.Stations > largestReference
	for i := 0; large && i < cells; i++ {
		share := 0.3 + 0.4*float64(i)/float64(cells)
		targets[i] = int(share*float64(m.Rows))*m.Columns + int(share*float64(m.Columns))
	}
	fields, err := m.ReadFields(b.file(r, ".tif"), targets)
	if err != nil {
		return err
	}
	if !large {
		m.Verify(&r.check, data, targets, fields)
		return r.check.Err()
	}
	r.check.Tolerance = max(r.check.Tolerance, standInTolerance)
	for i := range targets {
		var own [][]float64
		for _, field := range fields {
			own = append(own, field[i:i+1])
		}
		place := m.Places(targets[i : i+1])
		m.Verify(&r.check, standIn(data, place.X[0], place.Y[0]), targets[i:i+1], own)
	}
	return r.check.Err()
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
