package method

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/report/section"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/tile"
)

// Region holds figures over all the targets with a value, one for each realisation of a layer. Cells count by their
// areas, and points alike. With several times or levels, it is the mean over those.
type Region struct {
	Layer string
	Area  float64 // in the unit of the coordinates, or square metres for degrees; 0 for points
	Means []float64
	Above []Above
}

// Above is the share of a Region that exceeds a threshold.
type Above struct {
	Threshold float64
	Shares    []float64
}

// The names of a simulation's entries in a tile.Tally. Checkpoints store them.
func regionArea(layer int) string  { return fmt.Sprint("area of layer ", layer) }
func regionMeans(layer int) string { return fmt.Sprint("regional means of layer ", layer) }
func regionShares(layer, t int) string {
	return fmt.Sprint("shares of layer ", layer, " above threshold ", t)
}

func (p *simulationProblem) tallyRegion(tally *tile.Tally, layer int, sums *regionSums) {
	tally.Count(countClamped, sums.clamped)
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

func (p *simulationProblem) Regions(tally tile.Tally) (regions []Region) {
	for layer, field := range p.Outputs[:p.Layers] {
		region := Region{Layer: field.Layer, Means: tally.Lists[regionMeans(layer)]}
		if p.RowAreas != nil {
			region.Area = tally.Maxima[regionArea(layer)]
		}
		for t, threshold := range p.Thresholds {
			region.Above = append(region.Above, Above{threshold, tally.Lists[regionShares(layer, t)]})
		}
		regions = append(regions, region)
	}
	return regions
}

func (p *simulationProblem) Account(tally tile.Tally, log *notes.Log) map[string]int {
	p.Kriging.accountForIteration(tally, log)
	return account(tally, log)
}

// Sections are the report's boxes on a layer's realisations.
func (p *simulationProblem) Sections(layer int, tally tile.Tally) []section.Section {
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
	s := SpreadOf(values)
	row := []string{name}
	for _, figure := range []float64{s.Mean, s.Low, s.Median, s.High} {
		row = append(row, spelling.Rounded(factor*figure))
	}
	return row
}

// Spread sums up one figure over the realisations. Low and High hold nine in ten of them between them.
type Spread struct{ Mean, Low, Median, High float64 }

// SpreadOf is all 0 for no values.
func SpreadOf(values []float64) Spread {
	if len(values) == 0 {
		return Spread{}
	}
	sorted := slices.Sorted(slices.Values(values))
	at := func(probability float64) float64 { return stat.Quantile(probability, stat.Empirical, sorted, nil) }
	return Spread{stat.Mean(sorted, nil), at(0.05), at(0.5), at(0.95)}
}
