package report

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"math"
	"strings"

	"github.com/krigo/krigo/internal/chart"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/parallel"
)

const (
	maxStationDots  = 5000
	crowdedStations = 600 // more would hide the map, so they start switched off
)

// maps are the maps of one layer. Each has one picture for each of Times.
type maps struct {
	Plots []*plot
	Times []string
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

func (r *Report) maps(layer string) (*maps, error) {
	if r.Maps == nil {
		return nil, nil
	}
	m, layout := &maps{}, r.Maps.Layout
	for field, f := range layout.Fields {
		if f.Layer != layer {
			continue
		}
		p, err := drawMap(r.Maps, field)
		if err != nil {
			return nil, err
		}
		m.Plots = append(m.Plots, p)
	}
	if len(m.Plots) == 0 {
		return nil, fmt.Errorf("report: the maps have no layer %q", layer)
	}
	for i := 0; len(layout.Times) > 0 && i < len(r.Maps.Steps); i++ {
		m.Times = append(m.Times, layout.Times[r.Maps.Steps[i]].Label)
	}
	return m, nil
}

// drawMap shows a variance as its root, which has the unit of the values.
func drawMap(o *output.Overview, field int) (*plot, error) {
	kind, extremes, p := o.Layout.Fields[field].Kind, o.Ranges[field], mapAxes(o)
	p.Title = [...]string{output.Prediction: "Prediction", output.Variance: "Uncertainty, as a standard deviation", output.Power: "Adaptive power"}[kind]
	if extremes.Min > extremes.Max {
		p.Caption = "No target has a value."
		return p, nil
	}
	shown := func(value float64) float64 { return value }
	if kind == output.Variance {
		shown = func(variance float64) float64 { return math.Sqrt(max(variance, 0)) }
	}
	p.Caption = fmt.Sprintf("From %s to %s.", chart.Label(shown(extremes.Min)), chart.Label(shown(extremes.Max)))
	scale := chart.NewScale(shown(extremes.Min), shown(extremes.Max))
	p.Pictures = make([]template.URL, len(o.Steps))
	errs := make([]error, len(o.Steps))
	loopErr := parallel.Chunks(context.Background(), len(o.Steps), 1, func(position, _ int) {
		values := make([]float32, o.Grid.Cells())
		for i, value := range o.Map(field, position) {
			values[i] = float32(shown(float64(value)))
		}
		p.Pictures[position], errs[position] = dataURL(kind.Ramp().Paint(values, o.Grid.Columns, scale))
	})
	bar, err := dataURL(kind.Ramp().Bar())
	p.Legend = &legend{bar, ticksAcross(scale, 1)}
	return p, errors.Join(append(errs, loopErr, err)...)
}
