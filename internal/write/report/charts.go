package report

import (
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/report/section"
)

// drawnSection is a method's own section, ready for the templates.
type drawnSection struct {
	section.Section
	Plots []*plot
}

func drawSections(sections []section.Section) (drawn []drawnSection) {
	for _, s := range sections {
		d := drawnSection{Section: s}
		for _, c := range s.Charts {
			d.Plots = append(d.Plots, drawChart(c))
		}
		drawn = append(drawn, d)
	}
	return drawn
}

func drawChart(c section.Chart) *plot {
	var p *plot
	if values := sortedFinite(c.Histogram); len(values) > 0 {
		p = roundHistogram(values)
	} else {
		p = seriesAxes(c)
		p.YLabel = c.YLabel
		p.addSeries(c.Series)
	}
	p.Title, p.Caption, p.XLabel = c.Title, c.Caption, c.XLabel
	return p
}

func seriesAxes(c section.Chart) *plot {
	axis := func(along func(section.Series) []float64) chart.Scale {
		low, high := math.Inf(1), math.Inf(-1)
		for _, s := range c.Series {
			for _, value := range sortedFinite(along(s)) {
				low, high = min(low, value), max(high, value)
			}
		}
		margin := 0.04 * (high - low)
		if c.FromZero && low >= 0 {
			return chart.NewScale(0, high+margin)
		}
		if c.FromZero {
			high = max(high, 0)
		}
		return chart.NewScale(low-margin, high+margin)
	}
	return newPlot(axis(func(s section.Series) []float64 { return s.X }), axis(func(s section.Series) []float64 { return s.Y }), wideAspect)
}

func (p *plot) addSeries(all []section.Series) {
	classes := [...]string{section.Line: "line", section.Dashed: "line dashed", section.Faint: "line faint", section.Dots: "dots large"}
	for _, s := range all {
		var path strings.Builder
		for i, x := range s.X {
			switch {
			case !finite(x + s.Y[i]):
			case s.Style == section.Dots:
				path.WriteString(p.dot(x, s.Y[i]))
			case path.Len() == 0:
				path.WriteString("M" + p.position(x, s.Y[i]))
			default:
				path.WriteString("L" + p.position(x, s.Y[i]))
			}
		}
		p.Marks = append(p.Marks, mark{Class: classes[s.Style], Path: path.String(), Colour: p.colourOf(s.Label)})
	}
}

// colourOf adds a key for a new label. The empty label has the page's own colour.
func (p *plot) colourOf(label string) string {
	if label == "" {
		return ""
	}
	index := slices.IndexFunc(p.Keys, func(k key) bool { return k.Label == label })
	if index < 0 {
		index = len(p.Keys)
		p.Keys = append(p.Keys, key{hexOf(chart.ClassColour(index)), label})
	}
	return p.Keys[index].Colour
}
