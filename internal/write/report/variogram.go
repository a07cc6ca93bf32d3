package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

const maxLags = 7 // more curves cannot be told apart

func (r *Report) variograms(layer *Layer) (plots []*plot) {
	bins, down := drawable(layer.Bins), drawable(layer.Down)
	if len(bins) > 0 {
		plots = append(plots, r.inSpace(bins, layer.Model))
	}
	if len(down) > 0 {
		for _, across := range plots {
			across.Title = strings.Replace(across.Title, "By distance", "Across", 1)
		}
		plots = append(plots, r.downward(down, layer.Model))
	}
	if p := r.inTime(bins, layer.Model); p != nil {
		plots = append(plots, p)
	}
	return plots
}

func drawable(bins []stvmfm.Bin) []stvmfm.Bin {
	return slices.DeleteFunc(slices.Clone(bins), func(b stvmfm.Bin) bool { return b.Pairs <= 0 || !finite(b.Gamma+b.Distance+b.Lag) })
}

// variogramAxes starts at the origin, and has room for the bins and for a model that is not far above them.
func variogramAxes(bins []stvmfm.Bin, along func(stvmfm.Bin) float64, modelAt func(stvmfm.Bin) float64) *plot {
	var right, top, modelTop float64
	for _, b := range bins {
		right, top, modelTop = max(right, along(b)), max(top, b.Gamma), max(modelTop, modelAt(b))
	}
	p := newPlot(chart.NewScale(0, 1.04*right), chart.NewScale(0, 1.08*max(top, min(modelTop, 3*top))), wideAspect)
	p.YLabel = "semivariance"
	return p
}

// semivariance is 0 without a model.
func semivariance(m *model.Model, lag model.Lag) float64 {
	if m == nil {
		return 0
	}
	return m.Variogram(lag)
}

func towards(degrees, distance, time float64) model.Lag {
	east, north := math.Sincos(degrees * math.Pi / 180)
	return model.Lag{East: distance * east, North: distance * north, Time: time}
}

// LevelSemivariance is the mean over the level directions, which is what the sample variogram shows.
func LevelSemivariance(m *model.Model, distance, time float64) (mean float64) {
	const directions = 18
	for i := range directions {
		mean += semivariance(m, towards(180*float64(i)/directions, distance, time)) / directions
	}
	return mean
}

// binDots sizes each dot by its number of pairs.
func (p *plot) binDots(bins []stvmfm.Bin, along func(stvmfm.Bin) float64, colour func(stvmfm.Bin) string) {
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

// Lags lists the distinct time lags of some bins, rising.
func Lags(bins []stvmfm.Bin) (lags []float64) {
	for _, b := range bins {
		lags = append(lags, b.Lag)
	}
	slices.Sort(lags)
	return slices.Compact(lags)
}

// Distances are those at which to trace a model over some bins. They start just above 0, where it has made its jump.
func Distances(bins []stvmfm.Bin) (distances []float64) {
	const steps = 100
	longest := 0.0
	for _, bin := range bins {
		longest = max(longest, bin.Distance)
	}
	for step := 0; step <= steps && longest > 0; step++ {
		distances = append(distances, longest*max(float64(step)/steps, 1e-9))
	}
	return distances
}

func (r *Report) inSpace(bins []stvmfm.Bin, m *model.Model) *plot {
	lags := Lags(bins)
	shown := make([]float64, min(len(lags), maxLags))
	for i := range shown {
		shown[i] = lags[i*(len(lags)-1)/max(1, len(shown)-1)]
	}
	bins = slices.DeleteFunc(slices.Clone(bins), func(b stvmfm.Bin) bool { return !slices.Contains(shown, b.Lag) })
	colour := func(b stvmfm.Bin) string {
		if len(shown) == 1 {
			return ""
		}
		return hexOf(chart.Values.At(0.85 * float64(slices.Index(shown, b.Lag)) / float64(len(shown)-1)))
	}

	distance := func(b stvmfm.Bin) float64 { return b.Distance }
	p := variogramAxes(bins, distance, func(b stvmfm.Bin) float64 { return LevelSemivariance(m, b.Distance, b.Lag) })
	p.Title, p.XLabel = "By distance", withUnit("distance", r.DistanceUnit)
	for _, lag := range shown {
		if len(shown) > 1 {
			p.Keys = append(p.Keys, key{colour(stvmfm.Bin{Lag: lag}), chart.Label(lag)})
			p.Title = withUnit("By distance, for each time lag", r.TimeUnit)
		}
		if m != nil {
			curve := p.curve(func(distance float64) float64 { return LevelSemivariance(m, distance, lag) })
			p.Marks = append(p.Marks, mark{Class: "line", Colour: colour(stvmfm.Bin{Lag: lag}), Path: curve})
		}
	}
	if m != nil {
		p.axisCurves(m, shown[0], colour(stvmfm.Bin{Lag: shown[0]}))
	}
	p.binDots(bins, distance, colour)
	if len(shown) < len(lags) {
		p.Caption += fmt.Sprintf(" The plot shows %d of the %d lags.", len(shown), len(lags))
	}
	return p
}

// axisCurves draws a model that has a direction along its axes too.
func (p *plot) axisCurves(m *model.Model, lag float64, colour string) {
	structures := slices.Concat(m.Space, m.Joint)
	i := slices.IndexFunc(structures, func(s model.Structure) bool { return s.Ratio != 0 && s.Ratio != 1 || s.Dip != 0 })
	if i < 0 {
		return
	}
	long := structures[i].Angle
	for _, degrees := range []float64{long, long + 90} {
		curve := p.curve(func(distance float64) float64 { return m.Variogram(towards(degrees, distance, lag)) })
		p.Marks = append(p.Marks, mark{Class: "line dashed faint", Colour: colour, Path: curve})
	}
	p.Caption = fmt.Sprintf("Dots and solid lines are means over all directions. The dashed lines run along the long axis, %.0f° from north, and across it.", long)
}

// alongOneAxis plots bins that differ only in depth or only in time. length reads that axis, and lagOf steps along it.
func alongOneAxis(bins []stvmfm.Bin, m *model.Model, length func(stvmfm.Bin) float64, lagOf func(float64) model.Lag) *plot {
	p := variogramAxes(bins, length, func(b stvmfm.Bin) float64 { return semivariance(m, lagOf(length(b))) })
	if m != nil {
		p.Marks = []mark{{Class: "line", Path: p.curve(func(at float64) float64 { return m.Variogram(lagOf(at)) })}}
	}
	p.binDots(bins, length, func(stvmfm.Bin) string { return "" })
	return p
}

func (r *Report) downward(bins []stvmfm.Bin, m *model.Model) *plot {
	distance := func(b stvmfm.Bin) float64 { return b.Distance }
	p := alongOneAxis(bins, m, distance, func(up float64) model.Lag { return model.Lag{Up: up} })
	p.Title, p.XLabel = "Down", withUnit("vertical distance", r.DistanceUnit)
	return p
}

// inTime shows the pairs that share a place, if there are any.
func (r *Report) inTime(bins []stvmfm.Bin, m *model.Model) *plot {
	bins = slices.DeleteFunc(slices.Clone(bins), func(b stvmfm.Bin) bool { return b.Distance != 0 || b.Lag == 0 })
	if len(bins) == 0 {
		return nil
	}
	lag := func(b stvmfm.Bin) float64 { return b.Lag }
	p := alongOneAxis(bins, m, lag, func(time float64) model.Lag { return model.Lag{Time: time} })
	p.Title, p.XLabel = "By time, at one station", withUnit("time lag", r.TimeUnit)
	return p
}
