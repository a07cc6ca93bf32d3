package main

import (
	"context"
	"fmt"
	"strings"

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

// The reference factors a global system anew for each cell. Past largestReference observations, the nearest stand in
// for them all, as they screen off the others almost wholly.
const (
	largestReference  = 2000
	standInNeighbours = 600
	standInTolerance  = 1e-4
)

func (m mapping) verify(b *bench, r *result, data *workload.Data) error {
	oracle, cells := m.Map, 64
	r.check.Tolerance = workload.Tolerance(r.printed.Precision)
	switch global := m.IDW == nil && m.Neighbours.Stations == 0; {
	case m.Tolerance > 0:
		r.check.Tolerance, cells = m.Tolerance, 24
	case global && m.Stations > largestReference:
		r.check.Tolerance, oracle.Neighbours.Stations, cells = max(r.check.Tolerance, standInTolerance), standInNeighbours, 16
	case global && m.Stations > standInNeighbours:
		cells = 3
	}
	targets := m.Sample(cells)
	fields, err := m.ReadFields(b.file(r, ".tif"), targets)
	if err != nil {
		return err
	}
	oracle.Verify(&r.check, data, targets, fields)
	return r.check.Err()
}
