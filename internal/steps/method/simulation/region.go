package simulation

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/zone"
	"github.com/krigo/krigo/internal/write/output"
	"github.com/krigo/krigo/internal/write/report/section"
)

// The names of a simulation's entries in a tile.Tally. Checkpoints store them.
func regionArea(layer int) string  { return fmt.Sprint("area of layer ", layer) }
func regionMeans(layer int) string { return fmt.Sprint("regional means of layer ", layer) }
func regionShares(layer, t int) string {
	return fmt.Sprint("shares of layer ", layer, " above threshold ", t)
}

// batchSums adds up some targets for each realisation of a batch.
type batchSums struct {
	region, zones *zone.Sums // nil where the problem has none
	clamped       int
}

func (p *problem) newSums(layer, batch int) batchSums {
	_, count, _ := p.batch(batch)
	sums := batchSums{region: p.Region.NewSums(count, p.Thresholds, nil)}
	var cutoffs []float64
	if batch == 0 && p.Cutoffs != nil {
		cutoffs = p.Cutoffs[layer]
	}
	sums.zones = p.Zones.NewSums(count, p.Thresholds, cutoffs)
	return sums
}

// chunks is how many sums of a batch are worth keeping apart for the threads, and fit in memory.
func (p *problem) chunks(realisations int) int {
	const fewestTargets, most, heldValues = 1 << 12, 64, 1 << 22
	return max(1, min(most, p.targets()/fewestTargets, heldValues/max(1, realisations*p.Zones.Figures(len(p.Thresholds)))))
}

func (p *problem) tallySums(tally *tile.Tally, layer, batch int, chunks []batchSums) {
	total := chunks[0]
	for _, sums := range chunks[1:] {
		total.region.Merge(sums.region)
		total.zones.Merge(sums.zones)
		total.clamped += sums.clamped
	}
	tally.Count(method.CountClamped, total.clamped)
	if total.zones != nil {
		total.zones.Record(tally, layer, batch == 0)
	}
	if region := total.region; region != nil && region.Covered[0] > 0 {
		tally.Raise(regionArea(layer), region.Covered[0]/p.Region.Depth()/float64(p.Sheets/len(p.Region.Thickness)))
		tally.Append(regionMeans(layer), region.Means(0)...)
		for t := range p.Thresholds {
			tally.Append(regionShares(layer, t), region.Shares(0, t)...)
		}
	}
}

func (p *problem) Regions(tally tile.Tally) (regions []method.Region) {
	for layer, field := range p.Outputs[:p.Layers] {
		region := method.Region{Layer: field.Layer, Means: tally.Lists[regionMeans(layer)]}
		if p.Region.Measure != "" {
			region.Area = tally.Maxima[regionArea(layer)] * p.Region.Depth()
		}
		for _, own := range p.FieldsOf(layer) {
			if own.Kind == output.Exceedance {
				shares := tally.Lists[regionShares(layer, slices.Index(p.Thresholds, own.Number))]
				region.Above = append(region.Above, method.Above{Threshold: own.Number, Shares: shares})
			}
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
			table.Rows = append(table.Rows, spreadRow(p.Region.Measure+" "+name, above.Shares, region.Area))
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
