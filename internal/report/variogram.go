package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/chart"
	"github.com/krigo/krigo/model"
)

const maxLags = 7 // more curves cannot be told apart

func (r *Report) variograms(layer *Layer) []*plot {
	bins := slices.DeleteFunc(slices.Clone(layer.Bins), func(b Bin) bool {
		return b.Pairs <= 0 || !finite(b.Gamma+b.Distance+b.Lag)
	})
	if len(bins) == 0 {
		return nil
	}
	plots := []*plot{r.inSpace(bins, layer.Model)}
	if p := r.inTime(bins, layer.Model); p != nil {
		plots = append(plots, p)
	}
	return plots
}

// variogramAxes starts at the origin, and has room for the bins and for a model that is not far above them.
func variogramAxes(bins []Bin, along func(Bin) float64, m *model.Model) *plot {
	var right, top, modelTop float64
	for _, b := range bins {
		right, top = max(right, along(b)), max(top, b.Gamma)
		if m != nil {
			modelTop = max(modelTop, m.Variogram(model.Lag{North: b.Distance, Time: b.Lag}))
		}
	}
	p := newPlot(chart.NewScale(0, 1.04*right), chart.NewScale(0, 1.08*max(top, min(modelTop, 3*top))), wideAspect)
	p.YLabel = "semivariance"
	return p
}

// binDots sizes each dot by its number of pairs.
func (p *plot) binDots(bins []Bin, along func(Bin) float64, colour func(Bin) string) {
	var most int64
	for _, b := range bins {
		most = max(most, b.Pairs)
	}
	for _, b := range bins {
		p.Marks = append(p.Marks, mark{
			Class: "dots", Path: p.dot(along(b), b.Gamma), Colour: colour(b),
			Width: math.Round(4 + 6*math.Sqrt(float64(b.Pairs)/float64(most))),
			Tip:   fmt.Sprintf("%s at %s, from %d pairs", chart.Label(b.Gamma), chart.Label(along(b)), b.Pairs),
		})
	}
}

func (r *Report) inSpace(bins []Bin, m *model.Model) *plot {
	var lags []float64
	for _, b := range bins {
		lags = append(lags, b.Lag)
	}
	slices.Sort(lags)
	lags = slices.Compact(lags)
	shown := make([]float64, min(len(lags), maxLags))
	for i := range shown {
		shown[i] = lags[i*(len(lags)-1)/max(1, len(shown)-1)]
	}
	bins = slices.DeleteFunc(slices.Clone(bins), func(b Bin) bool { return !slices.Contains(shown, b.Lag) })
	colour := func(b Bin) string {
		if len(shown) == 1 {
			return ""
		}
		c := chart.Values.At(0.85 * float64(slices.Index(shown, b.Lag)) / float64(len(shown)-1))
		return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
	}

	distance := func(b Bin) float64 { return b.Distance }
	p := variogramAxes(bins, distance, m)
	p.Title, p.XLabel = "By distance", withUnit("distance", r.DistanceUnit)
	for _, lag := range shown {
		if len(shown) > 1 {
			p.Keys = append(p.Keys, key{colour(Bin{Lag: lag}), chart.Label(lag)})
			p.Title = withUnit("By distance, for each time lag", r.TimeUnit)
		}
		if m != nil {
			p.modelCurves(m, lag, colour(Bin{Lag: lag}))
		}
	}
	p.binDots(bins, distance, colour)
	if len(shown) < len(lags) {
		p.Caption += fmt.Sprintf(" The plot shows %d of the %d lags.", len(shown), len(lags))
	}
	return p
}

// modelCurves draws the model at one lag: along both its axes, if it has a direction.
func (p *plot) modelCurves(m *model.Model, lag float64, colour string) {
	draw := func(class string, degrees float64) {
		east, north := math.Sincos(degrees * math.Pi / 180)
		p.Marks = append(p.Marks, mark{Class: class, Colour: colour, Path: p.curve(func(distance float64) float64 {
			return m.Variogram(model.Lag{East: distance * east, North: distance * north, Time: lag})
		})})
	}
	for _, s := range slices.Concat(m.Space, m.Joint) {
		if !s.Isotropic() {
			draw("line", s.Angle)
			draw("line dashed", s.Angle+90)
			p.Caption = fmt.Sprintf("Solid is the long axis, %s° from north. Dashed is across it.", chart.Label(s.Angle))
			return
		}
	}
	draw("line", 0)
}

// inTime shows the pairs that share a place, if there are any.
func (r *Report) inTime(bins []Bin, m *model.Model) *plot {
	bins = slices.DeleteFunc(slices.Clone(bins), func(b Bin) bool { return b.Distance != 0 || b.Lag == 0 })
	if len(bins) == 0 {
		return nil
	}
	lag := func(b Bin) float64 { return b.Lag }
	p := variogramAxes(bins, lag, m)
	p.Title, p.XLabel = "By time, at one station", withUnit("time lag", r.TimeUnit)
	if m != nil {
		p.Marks = []mark{{Class: "line", Path: p.curve(func(lag float64) float64 { return m.Variogram(model.Lag{Time: lag}) })}}
	}
	p.binDots(bins, lag, func(Bin) string { return "" })
	return p
}
