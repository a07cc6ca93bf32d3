// Package contour turns the fields of a finished grid into lines of equal value, or the polygons between them.
package contour

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/spool"
	"github.com/krigo/krigo/internal/steps/target"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
)

// Maps keeps the fields that a job wants contoured, since their levels may depend on all times. It is for one
// goroutine.
type Maps struct {
	job    *config.Job
	layout output.Layout
	fields []*field
	kept   *spool.Spool // field by field, and within one sheet by sheet
}

type field struct {
	index     int // in the layout
	low, high float64
}

// New returns nil for a job without contours. The values wait in a nameless file in folder until Close.
func New(job *config.Job, layout output.Layout, folder string) (_ *Maps, err error) {
	keys := job.Contours
	if keys.IsZero() {
		return nil, nil
	}
	m := &Maps{job: job, layout: layout}
	var names []string
	for i, f := range layout.Fields {
		if f.Kind == output.Class || f.ReportOnly {
			continue
		}
		names = append(names, f.Name())
		if f.Name() == keys.Field || keys.Field == "" && f.Kind == output.Prediction {
			m.fields = append(m.fields, &field{i, math.Inf(1), math.Inf(-1)})
		}
	}
	if m.fields == nil {
		return nil, job.Errorf("contours.field", "name an output that holds numbers: %s", spelling.Or(names))
	}
	if m.kept, err = spool.New(folder, len(m.fields)*m.sheets()*layout.Grid.Cells()); err != nil {
		return nil, job.Errorf("contours", "%w; make room there, or use fewer times", err)
	}
	return m, nil
}

// Check refuses contours that a job's targets cannot have, or that nothing would show.
func Check(job *config.Job, targets *target.Targets) error {
	switch {
	case job.Contours.IsZero():
	case targets.Grid == nil:
		return job.Errorf("contours", "they need a grid, and the targets are points; remove target.points, or this table")
	case job.Contours.Output == "" && !slices.ContainsFunc(job.Output.Files, output.IsReport):
		return job.Errorf("contours.output", "missing; name a .gpkg, .geojson or .dxf file, or write a report")
	}
	return nil
}

// Close frees the values.
func (m *Maps) Close() { m.kept.Close() }

func (m *Maps) levelCount() int { return max(1, len(m.layout.Levels)) }
func (m *Maps) sheets() int     { return max(1, len(m.layout.Times)) * m.levelCount() }

func (m *Maps) startOf(field, sheet int) int {
	return (field*m.sheets() + sheet) * m.layout.Grid.Cells()
}

// Add takes a tile.
func (m *Maps) Add(tile output.Tile) error {
	for i, f := range m.fields {
		for _, value := range tile.Values[f.index] {
			if !math.IsNaN(value) && !math.IsInf(value, 0) {
				f.low, f.high = min(f.low, value), max(f.high, value)
			}
		}
		if err := m.kept.Write(m.startOf(i, tile.Time*m.levelCount()+tile.Level)+tile.First, tile.Values[f.index]); err != nil {
			return err
		}
	}
	return nil
}

// Levels returns those of each field, by its index in the layout, once all the tiles are in.
func (m *Maps) Levels(log *notes.Log) (map[int][]float64, error) {
	const byDefault, most = 14, 1000
	keys, all := m.job.Contours, map[int][]float64{}
	for _, f := range m.fields {
		name, levels := m.layout.Fields[f.index].Name(), slices.Sorted(slices.Values(keys.Levels))
		if levels == nil && f.low < f.high {
			interval := cmp.Or(keys.Interval, chart.NewScale(f.low, f.high).Step(byDefault))
			count := math.Ceil(f.high/interval) - math.Floor(f.low/interval) - 1
			if count > most {
				return nil, m.job.Errorf("contours.interval", "%s runs from %g to %g, which makes over %d levels; give a larger interval", name, f.low, f.high, most)
			}
			for i := range int(count) {
				// Three steps of 0.1 are to give the 0.3 that the user would type.
				level, _ := strconv.ParseFloat(strconv.FormatFloat((math.Floor(f.low/interval)+float64(i+1))*interval, 'g', 14, 64), 64)
				levels = append(levels, level)
			}
			if keys.Interval == 0 {
				log.Noticef("chose contours of %s at every %s; contours.interval or contours.levels changes that", name, output.Number(interval))
			}
		}
		if !slices.ContainsFunc(levels, func(level float64) bool { return level > f.low && level <= f.high }) {
			log.Warn(fmt.Sprintf("%s runs from %s to %s, and crosses no level of the contours", name, chart.Label(f.low), chart.Label(f.high)))
		}
		all[f.index] = slices.Compact(levels)
	}
	return all, nil
}

// Features has one for each line or polygon. They are traced as they are written, a sheet at a time.
func (m *Maps) Features(ctx context.Context, levels map[int][]float64) output.Features {
	features := output.Features{CRS: m.layout.CRS, Geometry: "LineString", Texts: []string{"field"}, Numbers: []string{"level"}}
	if m.job.Contours.Filled {
		features.Geometry, features.Numbers = "Polygon", []string{"low", "high"}
	}
	if len(m.layout.Times) > 0 {
		features.Texts = append(features.Texts, "time")
	}
	if len(m.layout.Levels) > 0 {
		features.Numbers = append(features.Numbers, "z")
	}
	features.Each = func(visit func(output.Feature) error) error {
		values := make([]float64, m.layout.Grid.Cells())
		for i, f := range m.fields {
			for sheet := range m.sheets() {
				if err := cmp.Or(ctx.Err(), m.kept.Read(m.startOf(i, sheet), values)); err != nil {
					return err
				}
				if err := output.EachOf(m.featuresOf(f, sheet, Trace(*m.layout.Grid, values, levels[f.index])))(visit); err != nil {
					return err
				}
			}
		}
		return nil
	}
	return features
}

func (m *Maps) featuresOf(f *field, sheet int, t *Tracing) (features []output.Feature) {
	texts := []string{m.layout.Fields[f.index].Name()}
	if times := m.layout.Times; len(times) > 0 {
		texts = append(texts, times[sheet/m.levelCount()].Label)
	}
	add := func(shape orb.Geometry, numbers ...float64) {
		if len(m.layout.Levels) > 0 {
			numbers = append(numbers, m.layout.Levels[sheet%m.levelCount()])
		}
		features = append(features, output.Feature{Shape: shape, Texts: texts, Numbers: numbers})
	}
	if !m.job.Contours.Filled {
		for i, level := range t.levels {
			for _, line := range t.Lines(i) {
				add(line, level)
			}
		}
		return features
	}
	ends := slices.Concat([]float64{f.low}, t.levels, []float64{f.high})
	for band := range len(t.levels) + 1 {
		for _, polygon := range t.Polygons(band) {
			add(polygon, ends[band], ends[band+1])
		}
	}
	return features
}
