package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
)

// zoneSection has a map of the zones' means, their grade-tonnage curve, and their table.
func (r *Report) zoneSection(layer *Layer) (drawnSection, error) {
	z := r.Zones
	curve, value := z.Curves[slices.Index(z.Layers, layer.Name)], withUnit(layer.Name, layer.Unit)
	s := section.Section{
		Title: "Zones",
		Note: "Each realisation gives one mean for a zone, and their spread is the uncertainty of that mean. " +
			"Above a threshold (gt), share is the part of the zone that exceeds it. Missing is the part that has no values.",
		Tables: []section.Table{zoneTable(z, layer.Name)},
	}
	if len(curve.Cutoffs) > 0 {
		s.Charts = []section.Chart{
			{Title: "Grade and tonnage: how much is above", XLabel: "cut-off, " + value, YLabel: z.Amount, Series: []section.Series{{X: curve.Cutoffs, Y: curve.Amounts}}, Caption: "Of all the zones together."},
			{Title: "The mean of that part", XLabel: "cut-off, " + value, YLabel: value, Series: []section.Series{{X: curve.Cutoffs, Y: curve.Means}}},
		}
	}
	drawn := drawSections([]section.Section{s})[0]
	if z.Rows[0].Shape == nil {
		return drawn, nil
	}
	p, err := r.zoneMap(layer)
	drawn.Plots = slices.Insert(drawn.Plots, 0, p)
	return drawn, err
}

// zoneTable leaves out the columns of other layers.
func zoneTable(z *zone.Table, layer string) section.Table {
	const mostShown, mostRows = 20, 500
	table := section.Table{Header: slices.Clone(z.Texts), Folded: len(z.Rows) > mostShown}
	if table.Folded {
		table.Title = fmt.Sprintf("The table: %d of its %d rows", min(len(z.Rows), mostRows), len(z.Rows))
	}
	for _, row := range z.Rows[:min(len(z.Rows), mostRows)] {
		table.Rows = append(table.Rows, slices.Clone(row.Texts))
	}
	for column, name := range z.Numbers {
		if owner := z.LayerOf[column]; owner != "" && owner != layer {
			continue
		}
		table.Header = append(table.Header, strings.ReplaceAll(strings.TrimPrefix(name, layer+"_"), "_", " "))
		for i := range table.Rows {
			table.Rows[i] = append(table.Rows[i], chart.Label(z.Rows[i].Numbers[column]))
		}
	}
	return table
}

// zoneMap colours each polygon by its mean, at the first time.
func (r *Report) zoneMap(layer *Layer) (*plot, error) {
	const mostZones = 5000
	z, p, field := r.Zones, mapAxes(r.Maps), output.Field{Kind: output.Prediction}
	means, areas := z.Column(layer.Name+"_mean"), map[int]float64{}
	p.Title, p.IsZones = "Mean of each zone", true
	if first := z.Rows[0].Texts; len(first) > 1 {
		p.Title += ", " + first[1]
	}
	var shown []int
	low, high := math.Inf(1), math.Inf(-1)
	for i, row := range z.Rows {
		if slices.Equal(row.Texts[1:], z.Rows[0].Texts[1:]) && finite(means[i]) {
			shown, areas[i] = append(shown, i), row.Numbers[0]
			low, high = min(low, means[i]), max(high, means[i])
		}
	}
	slices.SortStableFunc(shown, func(a, b int) int { return cmp.Compare(areas[b], areas[a]) }) // small zones lie on top
	if len(shown) > mostZones {
		shown, p.Caption = shown[:mostZones], fmt.Sprintf("The largest %d zones.", mostZones)
	}
	scale := colourScale(chart.NewScale(low, high), field, layer)
	for _, i := range shown {
		m := mark{Class: "zone", Colour: hexOf(chart.Values.At(scale.Share(means[i]))), Tip: z.Rows[i].Texts[0] + ": " + chart.Label(means[i])}
		for _, ring := range slices.Concat(z.Rows[i].Shape.(orb.MultiPolygon)...) {
			m.Path += p.path(orb.LineString(ring))
		}
		p.Marks = append(p.Marks, m)
	}
	bar, err := dataURL(chart.Values.Bar())
	p.Legend = &legend{Bar: bar, Ticks: ticksAcross(scale, 1)}
	r.annotate(p, field, layer)
	return p, err
}
