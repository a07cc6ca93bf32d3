package target

import (
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/modules/stdom"
)

// Layout describes the outputs that hold some fields at these targets.
func (t *Targets) Layout(fields []output.Field) output.Layout {
	d := t.data
	layout := output.Layout{
		Grid: t.Grid, X: d.Names.X, Y: d.Names.Y, Z: d.Names.Z, Time: d.Names.Time, CRS: t.systems.maps, Geographic: t.isGeographic(),
		DataCRS: t.systems.data, Levels: t.Levels, ZDown: d.ZDown, Fields: fields, Compression: t.outputs.Compression, Tiled: t.outputs.Tiled,
	}
	if t.systems.differ() { // the data's names would mislead
		layout.X, layout.Y = "x", "y"
		if layout.Geographic {
			layout.X, layout.Y = "lon", "lat"
		}
	}
	if slices.ContainsFunc(t.outputs.Files, output.IsPicture) {
		layout.Stations.X, layout.Stations.Y = t.Stations()
	}
	if p := t.Points; p != nil {
		layout.Points = &output.Points{X: p.X, Y: p.Y, Z: p.Z, Header: p.Header, Row: p.Row}
	}
	for _, time := range t.Times {
		layout.Times = append(layout.Times, output.Time{Label: d.Clock.Label(time), Instant: d.Clock.Instant(time), Number: time})
	}
	return layout
}

// Stations returns the distinct places of the layer that has most, in the coordinates of the maps.
func (t *Targets) Stations() (x, y []float64) {
	rows := stationRows(slices.MaxFunc(t.data.Sets, func(a, b *stdom.Set) int { return len(a.X) - len(b.X) }))
	return withoutNaN(transformed(t.systems.fromData, indices.Pick(t.data.X, rows), indices.Pick(t.data.Y, rows)))
}

// Fix sets the keys of a job so that it gives exactly this grid, with nothing left to choose.
func (t *Targets) Fix(keys *config.Target) {
	if g := t.Grid; g != nil && keys.Like == "" {
		keys.Extent = []float64{g.XMin, g.YMin, g.XMax, g.YMax}
		keys.Size, keys.Cell = []int{g.Columns, g.Rows}, 0
		if t.systems.differ() {
			keys.CRS = t.systems.maps.Text()
		}
	}
	if keys.Levels.IsZero() {
		keys.Levels.At = t.Levels
	}
}

// Files lists those that were read but that the job may not name: the parts of a Shapefile, and what lies beside a raster.
func (t *Targets) Files() []string {
	files := slices.Clone(t.sidecars)
	if t.Points != nil {
		files = append(files, t.Points.files...)
	}
	if t.Mask != nil {
		files = append(files, t.Mask.Files...)
	}
	return files
}
