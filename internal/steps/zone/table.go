package zone

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/write/output"
)

// Table has a row for each zone and time. Its texts are the id, and the time if there is one.
type Table struct {
	output.Features
	Rows      []output.Feature
	Layers    []string
	LayerOf   []string // by column of Numbers; empty for those of the zone itself
	Quantiles []float64
	Curves    []Curve // by layer; empty without a report
	Amount    string  // what the Curves count: "tonnes", "volume", "area" or "points"
}

// Table sums up the realisations that a tally holds, and warns of zones that lack values.
func (z *Zones) Table(tally tile.Tally, layers []string, keys config.Output, log *notes.Log) *Table {
	c := z.Cover
	t := &Table{Layers: layers, Quantiles: keys.Quantiles, Amount: cmp.Or(c.Measure, "points")}
	t.Geometry, t.CRS = "MultiPolygon", z.layout.CRS
	if len(t.Quantiles) == 0 {
		t.Quantiles = []float64{0.05, 0.95}
	}
	var sums []*Sums
	for layer := range layers {
		sums = append(sums, c.recorded(tally, layer, keys.Thresholds(layers...)))
		t.Curves = append(t.Curves, sums[layer].curve())
	}
	size, mass := z.totals()
	for i, one := range z.list {
		for time := range c.Times {
			row := output.Feature{Texts: []string{one.id}}
			if one.shape != nil {
				row.Shape = one.shape
			}
			if z.ownTime {
				row.Texts = append(row.Texts, one.time)
			} else if len(z.layout.Times) > 0 {
				row.Texts = append(row.Texts, z.layout.Times[time].Label)
			}
			t.Rows = append(t.Rows, row)
			t.add("", cmp.Or(c.Measure, "points"), size[i])
			if c.Density != nil {
				t.Amount = "tonnes"
				t.add("", t.Amount, mass[i])
			}
			for layer, name := range layers {
				t.addLayer(name, keys.Thresholds(name), sums[layer], time*c.Zones+i, size[i])
			}
		}
	}
	t.nameTexts(z.idName, z.layout.Time)
	t.Each = output.EachOf(t.Rows)
	t.warnOfMissing(log)
	return t
}

// totals are the area or volume and the mass of each zone, with or without values.
func (z *Zones) totals() (size, mass []float64) {
	c := z.Cover
	for _, one := range z.list {
		size, mass = append(size, one.outside), append(mass, one.outside*c.densityAt(0))
	}
	for place := range c.Places {
		for entry := c.First[place]; entry < c.First[place+1]; entry++ {
			size[c.Zone[entry]] += c.Area[entry]
			mass[c.Zone[entry]] += c.Area[entry] * c.densityAt(place)
		}
	}
	depth := c.Depth()
	if c.Measure == "" {
		return size, nil // a count of points, whatever their levels
	}
	floats.Scale(depth, size)
	floats.Scale(depth, mass)
	return size, mass
}

// add gives the last row a number. The first row names the columns.
func (t *Table) add(layer, column string, value float64) {
	if len(t.Rows) == 1 {
		t.Numbers, t.LayerOf = append(t.Numbers, layer+column), append(t.LayerOf, layer)
	}
	row := &t.Rows[len(t.Rows)-1]
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64) // so that a round area shows as one
	row.Numbers = append(row.Numbers, value)
}

func (t *Table) addLayer(layer string, thresholds []float64, s *Sums, row int, size float64) {
	means := s.Means(row)
	mean, deviation := stat.MeanStdDev(means, nil)
	t.add(layer, "_mean", mean)
	t.add(layer, "_mean_sd", deviation)
	t.addQuantiles(layer, "_mean", means)
	for _, threshold := range thresholds {
		i := slices.Index(s.thresholds, threshold)
		name, shares := "_gt"+output.Number(threshold), s.Shares(row, i)
		t.add(layer, name+"_share", stat.Mean(shares, nil))
		t.addQuantiles(layer, name+"_share", shares)
		t.add(layer, name+"_mean", floats.Sum(s.above(row, i, valueAbove))/floats.Sum(s.above(row, i, sizeAbove)))
		if s.cover.Density != nil && s.Covered[row] > 0 {
			t.add(layer, name+"_tonnes", stat.Mean(s.above(row, i, massAbove), nil))
		} else if s.cover.Density != nil {
			t.add(layer, name+"_tonnes", math.NaN())
		}
	}
	if s.cover.Measure == "" {
		size *= s.cover.Depth()
	}
	missing := 1.0
	if s.Covered[row] > 0 {
		missing = math.Round(max(0, 1-s.Covered[row]/size)/rounding) / (1 / rounding)
	}
	t.add(layer, "_missing", missing)
}

func (t *Table) addQuantiles(layer, name string, values []float64) {
	slices.Sort(values)
	for _, probability := range t.Quantiles {
		t.add(layer, name+"_q"+output.Number(probability), stat.Quantile(probability, stat.Empirical, values, nil))
	}
}

// nameTexts keeps the name of the id apart from those of the figures.
func (t *Table) nameTexts(id, time string) {
	t.Texts = []string{id, time}[:len(t.Rows[0].Texts)]
	if slices.ContainsFunc(slices.Concat(t.Texts[1:], t.Numbers), func(name string) bool { return strings.EqualFold(name, id) }) {
		t.Texts[0] += "_id"
	}
}

// Column returns one of the Numbers for all rows.
func (t *Table) Column(name string) (values []float64) {
	column := slices.Index(t.Numbers, name)
	for _, row := range t.Rows {
		values = append(values, row.Numbers[column])
	}
	return values
}

func (t *Table) warnOfMissing(log *notes.Log) {
	for _, layer := range t.Layers {
		missing := t.Column(layer + "_missing")
		if lacking := floats.Count(func(share float64) bool { return share > 0 }, missing); lacking > 0 {
			worst := floats.MaxIdx(missing)
			log.Warn(fmt.Sprintf("%s lacks values in %d of the zones' %d rows, most in %s (%s%%); the figures are those of the rest, and %s_missing gives the shares",
				layer, lacking, len(missing), spelling.Quote(t.Rows[worst].Texts[0]), spelling.Rounded(100*missing[worst]), layer))
		}
	}
}

// Brief gives the first layer's mean in the first few rows, a line each.
func (t *Table) Brief() (lines []string) {
	const most = 8
	layer := t.Layers[0]
	means, deviations := t.Column(layer+"_mean"), t.Column(layer+"_mean_sd")
	for i, row := range t.Rows[:min(most, len(t.Rows))] {
		figures := "no value"
		if !math.IsNaN(means[i]) {
			figures = fmt.Sprintf("mean %s %s, with a standard deviation of %s", layer, spelling.Rounded(means[i]), spelling.Rounded(deviations[i]))
		}
		lines = append(lines, strings.Join(slices.Insert(slices.Clone(row.Texts[1:]), 0, spelling.Quote(row.Texts[0])), ", ")+": "+figures)
	}
	if len(t.Rows) > most {
		lines = append(lines, fmt.Sprintf("and %d more", len(t.Rows)-most))
	}
	return lines
}
