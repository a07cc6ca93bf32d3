package report

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/krigo/krigo/internal/base/parallel"
	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
)

const (
	maxStationDots  = 5000
	crowdedStations = 600 // more would hide the map, so they start switched off
)

// maps are the maps of one layer. Each has one picture for each of Steps.
type maps struct {
	Plots   []*plot
	Steps   []string // the times and levels
	Slides  string   // what the slider changes
	Cuts    []*plot  // vertical sections
	HasGaps bool     // whether any pixel lacks a value
}

// stations are drawn once, and every map refers to them.
type stations struct {
	Path, Note string
	Crowded    bool
}

func mapAxes(o *output.Overview) *plot {
	g := o.Grid
	p := newPlot(chart.Scale{Min: g.XMin, Max: g.XMax}, chart.Scale{Min: g.YMin, Max: g.YMax}, o.Aspect())
	p.XLabel, p.YLabel, p.IsMap = o.Layout.X, o.Layout.Y, true
	return p
}

func (r *Report) stations() stations {
	grid, axes := r.Maps.Grid, mapAxes(r.Maps)
	var xs, ys []float64
	for i, x := range r.StationX {
		if r.Maps.Layout.Geographic {
			x -= 360 * math.Round((x-(grid.XMin+grid.XMax)/2)/360)
		}
		if _, _, inside := grid.Locate(x, r.StationY[i]); inside {
			xs, ys = append(xs, x), append(ys, r.StationY[i])
		}
	}
	shown := min(len(xs), maxStationDots)
	var path strings.Builder
	for i := range shown {
		// Steps of the golden ratio spread the sample evenly, and do not fall in with the rows of gridded data.
		if shown < len(xs) {
			_, share := math.Modf(float64(i) * math.Phi)
			i = int(share * float64(len(xs)))
		}
		path.WriteString(axes.dot(xs[i], ys[i]))
	}
	s := stations{Path: path.String(), Crowded: shown > crowdedStations}
	if shown < len(r.StationX) {
		s.Note = fmt.Sprintf("The maps show %d of the %d stations.", shown, len(r.StationX))
	}
	return s
}

func (r *Report) maps(layer *Layer) (*maps, error) {
	if r.Maps == nil {
		return nil, nil
	}
	layout := r.Maps.Layout
	m := &maps{Steps: stepLabels(r.Maps), Slides: "Time"}
	if len(layout.Levels) > 1 {
		m.Slides = "Level"
	}
	for field, f := range layout.Fields {
		if f.Layer != layer.Name || !output.IsDrawn(f) {
			continue
		}
		colours := r.Maps.Colouring(field)
		colours.Scale = colourScale(colours.Scale, f, layer)
		p, err := drawMap(r.Maps, field, colours)
		if err != nil {
			return nil, err
		}
		r.annotate(p, f, layer)
		r.addContours(p, field)
		if m.Plots == nil {
			m.HasGaps = hasGaps(r.Maps, field)
			m.Cuts, err = verticalSections(r.Maps, field, colours)
		}
		if err != nil {
			return nil, err
		}
		m.Plots = append(m.Plots, p)
	}
	if len(m.Plots) == 0 {
		return nil, fmt.Errorf("report: the maps have no layer %q", layer.Name)
	}
	return m, nil
}

func hasGaps(o *output.Overview, field int) bool {
	for position := range o.Steps {
		if slices.ContainsFunc(o.Map(field, position), func(value float32) bool { return math.IsNaN(float64(value)) }) {
			return true
		}
	}
	return false
}

// stepLabels names the time and the level of each picture.
func stepLabels(o *output.Overview) (labels []string) {
	layout := o.Layout
	levels := max(1, len(layout.Levels))
	for _, step := range o.Steps {
		var parts []string
		if len(layout.Times) > 0 {
			parts = append(parts, layout.Times[step/levels].Label)
		}
		if len(layout.Levels) > 0 {
			parts = append(parts, layout.Z+" = "+chart.Label(layout.Levels[step%levels]))
		}
		if parts != nil {
			labels = append(labels, strings.Join(parts, ", "))
		}
	}
	return labels
}

func mapTitle(f output.Field) string {
	switch f.Kind {
	case output.Variance:
		return "Uncertainty, as a standard deviation"
	case output.Power:
		return "Adaptive power"
	case output.Quantile:
		return fmt.Sprintf("Quantile %s: a %s%% chance of less than this", output.Number(f.Number), chart.Label(100*f.Number))
	case output.Exceedance:
		return "Probability of more than " + output.Number(f.Number)
	default:
		return capitalised(f.Quantity())
	}
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

func drawMap(o *output.Overview, field int, c output.Colouring) (*plot, error) {
	f, extremes, p := o.Layout.Fields[field], o.Ranges[field], mapAxes(o)
	p.Title = mapTitle(f)
	if extremes.Min > extremes.Max {
		p.Caption = "No target has a value."
		return p, nil
	}
	p.Pictures = make([]template.URL, len(o.Steps))
	errs := make([]error, len(o.Steps))
	loopErr := parallel.Chunks(context.Background(), len(o.Steps), 1, func(position, _ int) {
		p.Pictures[position], errs[position] = dataURL(c.Paint(o.Map(field, position), o.Grid.Columns))
	})
	errs = append(errs, loopErr)
	if f.Kind == output.Class {
		for class, name := range f.Classes {
			p.Keys = append(p.Keys, key{hexOf(chart.ClassColour(class)), name})
		}
		return p, errors.Join(errs...)
	}
	p.Caption = fmt.Sprintf("From %s to %s.", chart.Label(c.Shown(extremes.Min)), chart.Label(c.Shown(extremes.Max)))
	if f.Kind.IsProbability() {
		p.Caption = fmt.Sprintf("From %s to %s.", percentage(extremes.Min), percentage(extremes.Max))
	}
	bar, err := dataURL(c.Bar())
	p.Legend = &legend{Bar: bar, Ticks: ticksAcross(c.Scale, 1)}
	if c.Scale.Log {
		p.Caption += " The colour scale is logarithmic."
	}
	return p, errors.Join(append(errs, err)...)
}
