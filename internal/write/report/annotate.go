package report

import (
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
	"gonum.org/v1/gonum/stat"

	"github.com/krigo/krigo/internal/steps/contour"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
)

// colourScale is logarithmic for the values of a skewed layer, where a few high ones would leave the rest one colour.
func colourScale(linear chart.Scale, f output.Field, layer *Layer) chart.Scale {
	const leastSkew, leastRatio = 1, 8
	observed := sortedFinite(layer.Values)
	isValue := f.Kind == output.Prediction || f.Kind == output.Quantile || f.Kind == output.Realisation
	if !isValue || len(observed) == 0 || observed[0] <= 0 || !(stat.Skew(observed, nil) > leastSkew) {
		return linear
	}
	low := linear.Min
	if low <= 0 { // kriging without a transform may fall below 0
		low = observed[0]
	}
	if linear.Max < leastRatio*low {
		return linear
	}
	return chart.Scale{Min: low, Max: linear.Max, Log: true}
}

// annotate adds what a map needs to stand alone: the title, the unit and a scale bar.
func (r *Report) annotate(p *plot, f output.Field, layer *Layer) {
	p.Heading = r.MapTitle
	if p.Legend != nil && !f.Kind.IsProbability() && f.Kind != output.Power {
		p.Legend.Label = withUnit(layer.Name, layer.Unit)
	}
	grid, unit := r.Maps.Grid, r.Maps.Layout.CRS.UnitName()
	width := grid.XMax - grid.XMin
	if r.Maps.Layout.Geographic {
		const metresPerDegree, mostDegrees = 111_195, 20 // the scale of a taller map varies too much
		if grid.YMax-grid.YMin > mostDegrees {
			return
		}
		width, unit = width*metresPerDegree*math.Cos((grid.YMin+grid.YMax)/2*math.Pi/180), "metres"
	}
	length := chart.Scale{Max: width}.Step(7)
	p.ScaleBar = &chart.Tick{Share: length / width, Label: strings.TrimSpace(chart.Label(length) + " " + unit)}
	if unit == "metres" && length >= 1000 {
		p.ScaleBar.Label = chart.Label(length/1000) + " km"
	} else if unit == "metres" {
		p.ScaleBar.Label = chart.Label(length) + " m"
	}
}

// path leaves out the corners that are too near the line to see.
func (p *plot) path(line orb.LineString) string {
	var path strings.Builder
	for i, corner := range simplify.DouglasPeucker((p.y.Max - p.y.Min) / 1500).LineString(line.Clone()) {
		path.WriteString([]string{"M", "L"}[min(i, 1)] + p.position(corner[0], corner[1]))
	}
	return path.String()
}

// addContours traces the map's own pixels, so that the page stays small whatever the grid.
func (r *Report) addContours(p *plot, field int) {
	levels := r.Contours[field]
	if len(levels) == 0 {
		return
	}
	for position := range r.Maps.Steps {
		var values []float64
		for _, value := range r.Maps.Map(field, position) {
			values = append(values, float64(value))
		}
		var path strings.Builder
		tracing := contour.Trace(r.Maps.Grid, values, levels)
		for level := range levels {
			for _, line := range tracing.Lines(level) {
				path.WriteString(p.path(line))
			}
		}
		p.Contours = append(p.Contours, path.String())
	}
	var labels []string
	for _, level := range levels {
		labels = append(labels, chart.Label(level))
	}
	if len(labels) > 8 {
		labels = slices.Concat(labels[:3], []string{"…"}, labels[len(labels)-1:])
	}
	p.Caption += " Contours at " + strings.Join(labels, ", ") + "."
}
