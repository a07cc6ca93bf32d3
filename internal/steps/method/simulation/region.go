package simulation

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
)

// The names of a simulation's entries in a tile.Tally. Checkpoints store them.
func regionArea(layer int) string  { return fmt.Sprint("area of layer ", layer) }
func regionMeans(layer int) string { return fmt.Sprint("regional means of layer ", layer) }
func regionShares(layer, t int) string {
	return fmt.Sprint("shares of layer ", layer, " above threshold ", t)
}

func (p *problem) tallyRegion(tally *tile.Tally, layer int, sums *regionSums) {
	tally.Count(method.CountClamped, sums.clamped)
	if sums.area == 0 {
		return
	}
	tally.Raise(regionArea(layer), sums.area/float64(p.Sheets))
	for r, sum := range sums.values {
		tally.Append(regionMeans(layer), sum/sums.area)
		for t := range p.Thresholds {
			tally.Append(regionShares(layer, t), min(1, sums.above[t][r]/sums.area))
		}
	}
}

func (p *problem) Regions(tally tile.Tally) (regions []method.Region) {
	for layer, field := range p.Outputs[:p.Layers] {
		region := method.Region{Layer: field.Layer, Means: tally.Lists[regionMeans(layer)]}
		if p.RowAreas != nil {
			region.Area = tally.Maxima[regionArea(layer)]
		}
		for t, threshold := range p.Thresholds {
			region.Above = append(region.Above, method.Above{Threshold: threshold, Shares: tally.Lists[regionShares(layer, t)]})
		}
		regions = append(regions, region)
	}
	return regions
}

func (p *problem) Account(tally tile.Tally, log *notes.Log) map[string]int {
	p.Kriging.AccountForIteration(tally, log)
	return method.Account(tally, log)
}

// Sections are the report's boxes on a layer's realisations.
func (p *problem) Sections(layer int, tally tile.Tally) []section.Section {
	region := p.Regions(tally)[layer]
	whole := section.Section{
		Title: "The region as a whole",
		Note: "Each realisation gives one figure for all the targets together. Their spread is the uncertainty of that figure, " +
			"which the map of the variance cannot tell.",
		Charts: []section.Chart{{Title: "Regional mean", XLabel: region.Layer, YLabel: "realisations", Histogram: region.Means}},
	}
	table := section.Table{Header: []string{"figure", "mean", "5%", "median", "95%"}, Rows: [][]string{spreadRow("regional mean", region.Means, 1)}}
	for _, above := range region.Above {
		name := "above " + output.Number(above.Threshold)
		percentages := floats.ScaleTo(make([]float64, len(above.Shares)), 100, above.Shares)
		whole.Charts = append(whole.Charts, section.Chart{Title: "Share " + name, XLabel: "% of the region", YLabel: "realisations", Histogram: percentages})
		table.Rows = append(table.Rows, spreadRow("% "+name, percentages, 1))
		if region.Area > 0 {
			table.Rows = append(table.Rows, spreadRow("area "+name, above.Shares, region.Area))
		}
	}
	whole.Tables = []section.Table{table}
	return append([]section.Section{whole}, p.variogramSections(layer, tally)...)
}

func spreadRow(name string, values []float64, factor float64) []string {
	s := method.SpreadOf(values)
	row := []string{name}
	for _, figure := range []float64{s.Mean, s.Low, s.Median, s.High} {
		row = append(row, spelling.Rounded(factor*figure))
	}
	return row
}
