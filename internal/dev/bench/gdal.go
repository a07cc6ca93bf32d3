package main

import (
	"context"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
	"github.com/krigo/krigo/internal/read/raster"
)

// gdalGrid weights on all cores, with stride times fewer cells each way. Every cell costs it the same.
type gdalGrid struct{ stride int }

// gdalTolerance allows for the processor's approximate reciprocal, which gdal_grid uses at power 2.
const gdalTolerance = 1e-3

func (gdalGrid) name() string { return "gdal_grid" }

func (gdalGrid) version(ctx context.Context, _ *bench) (string, error) {
	text, err := measure.Output(ctx, nil, "gdal_grid", "--version")
	version, _, _ := strings.Cut(strings.TrimPrefix(text, "GDAL "), ",")
	return version, err
}

func (g gdalGrid) race(ctx context.Context, b *bench, r *result, e *entry) error {
	whole := r.task.(mapping).Map
	m := whole
	m.Columns, m.Rows = max(2, m.Columns/g.stride), max(2, m.Rows/g.stride)
	csv, source, output := b.csvOf(m.Shape), r.own.stem+".vrt", r.own.stem+"-gdal.tif"
	description := fmt.Sprintf(`<OGRVRTDataSource><OGRVRTLayer name="%s"><SrcDataSource>%s</SrcDataSource>`+
		`<GeometryField encoding="PointFromColumns" x="x" y="y" z="z1"/></OGRVRTLayer></OGRVRTDataSource>`,
		strings.TrimSuffix(filepath.Base(csv), ".csv"), html.EscapeString(csv))
	if err := os.WriteFile(source, []byte(description), 0o666); err != nil {
		return err
	}
	draw := func(columns, rows int) (measure.Usage, error) {
		flags := fmt.Sprintf("gdal_grid -q -a invdist:power=%g -txe 0 %[2]d -tye %[2]d 0 -outsize %d %d -ot Float32", m.IDW.Power, workload.Side, columns, rows)
		return b.fastest(func() (measure.Usage, error) {
			return measure.Process(ctx, []string{"GDAL_NUM_THREADS=ALL_CPUS"}, append(strings.Fields(flags), source, output)...)
		})
	}
	setUp, err := draw(2, 2)
	if err != nil {
		return err
	}
	usage, err := draw(m.Columns, m.Rows)
	if err != nil {
		return err
	}
	e.scale(usage.Seconds, setUp.Seconds, m.Targets(), whole.Targets())

	drawn, err := raster.Read(output)
	if err != nil {
		return err
	}
	targets := m.Sample(64)
	places, values := m.Places(targets), make([]float64, len(targets))
	for i := range values {
		values[i] = drawn.At(places.X[i], places.Y[i])
	}
	check := workload.Check{Tolerance: gdalTolerance}
	m.Verify(&check, b.generated[m.Shape], targets, [][]float64{values})
	e.checked, err = agreement(check)
	return err
}
