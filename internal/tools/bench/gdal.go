package main

import (
	"context"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/raster"
	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
)

// gdalGrid weights on all cores, with stride times fewer cells each way.
type gdalGrid struct{ stride int }

// gdalTolerance allows for the processor's approximate reciprocal, which gdal_grid uses at power 2.
const gdalTolerance = 1e-3

func (gdalGrid) name() string { return "gdal_grid" }

func (gdalGrid) version(ctx context.Context) (string, error) {
	text, err := measure.Output(ctx, nil, "gdal_grid", "--version")
	version, _, _ := strings.Cut(strings.TrimPrefix(text, "GDAL "), ",")
	return version, err
}

func (g gdalGrid) draw(ctx context.Context, b *bench, r *result, m workload.Map) error {
	m.Columns, m.Rows = max(2, m.Columns/g.stride), max(2, m.Rows/g.stride)
	csv, source, output := b.csvOf(m.Shape), b.file(r, ".vrt"), b.file(r, "-gdal.tif")
	description := fmt.Sprintf(`<OGRVRTDataSource><OGRVRTLayer name="%s"><SrcDataSource>%s</SrcDataSource>`+
		`<GeometryField encoding="PointFromColumns" x="x" y="y" z="z1"/></OGRVRTLayer></OGRVRTDataSource>`,
		strings.TrimSuffix(filepath.Base(csv), ".csv"), html.EscapeString(csv))
	if err := os.WriteFile(source, []byte(description), 0o666); err != nil {
		return err
	}
	flags := fmt.Sprintf("gdal_grid -q -a invdist:power=%g -txe 0 %[2]d -tye %[2]d 0 -outsize %d %d -ot Float32", m.IDW.Power, workload.Side, m.Columns, m.Rows)
	usage, err := b.fastest(ctx, []string{"GDAL_NUM_THREADS=ALL_CPUS"}, append(strings.Fields(flags), source, output))
	if err != nil {
		return err
	}
	r.notePeerRate(m.Grid().Cells(), usage.Seconds)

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
	return check.Err()
}
