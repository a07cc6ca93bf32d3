package main

import (
	"errors"
	"image/color"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/krigo/krigo/internal/dev/measure"
)

// colours are Okabe and Ito's, which the colour-blind can tell apart, and a grey.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {230, 159, 0, 255},
	{204, 121, 167, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {140, 140, 140, 255},
}

const (
	plotWidth, plotHeight = 10 * vg.Inch, 4.6 * vg.Inch
	legendWidth, margin   = 2.9 * vg.Inch, vg.Length(10)
)

func (t *table) plot(paper, path string) error {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = paper+": "+t.title, t.key, t.axis
	p.Title.Padding, legend.Top, legend.Left, legend.Padding = margin, true, true, 4
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{225}, Width: 0.5}})
	shown := slices.DeleteFunc(slices.Clone(t.series), func(s *series) bool { return s.unit != t.plotted })
	add := t.addLines
	if t.bars {
		add = t.addBars
	}
	if err := add(p, &legend, shown); err != nil {
		return err
	}
	t.labelRows(p)

	picture := vgimg.NewWith(vgimg.UseWH(plotWidth, plotHeight), vgimg.UseDPI(110))
	canvas := draw.New(picture)
	p.Draw(draw.Crop(canvas, margin, -legendWidth-margin, margin, -margin))
	legend.Draw(draw.Crop(canvas, plotWidth-legendWidth, 0, 0, -3*margin))
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: picture}.WriteTo(file)
	return errors.Join(err, file.Close())
}

// place is where a row lies along the axis.
func (t *table) place(row int) float64 {
	if math.IsNaN(t.at[row]) {
		return float64(row)
	}
	return math.Log(t.at[row])
}

func (t *table) labelRows(p *plot.Plot) {
	var ticks plot.ConstantTicks
	for row, label := range t.labels {
		ticks = append(ticks, plot.Tick{Value: t.place(row), Label: label})
	}
	first, last := t.place(0), t.place(len(ticks)-1)
	room := (last - first) / 12
	if t.bars || room == 0 {
		room = 0.5
	}
	p.X.Tick.Marker, p.X.Min, p.X.Max = ticks, first-room, last+room
}

// addLines dashes what was published, in the colour of our series of the same name, and rings what was extrapolated.
func (t *table) addLines(p *plot.Plot, legend *plot.Legend, shown []*series) error {
	var names []string
	ring, anyRing := draw.GlyphStyle{Color: color.Black, Radius: 4, Shape: draw.RingGlyph{}}, false
	for _, s := range shown {
		if !slices.Contains(names, s.name) {
			names = append(names, s.name)
		}
		rows := slices.Sorted(maps.Keys(s.figures))
		points := make(plotter.XYs, len(rows))
		for i, row := range rows {
			points[i] = plotter.XY{X: t.place(row), Y: s.figures[row].value}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		line.Color, line.Width = colours[slices.Index(names, s.name)%len(colours)], 1.5
		marks.GlyphStyle = draw.GlyphStyle{Color: line.Color, Radius: 3, Shape: draw.CircleGlyph{}}
		if s.isPublished() {
			line.Dashes, marks.Shape = []vg.Length{4, 3}, draw.PyramidGlyph{}
		}
		marks.GlyphStyleFunc = func(i int) draw.GlyphStyle {
			if s.figures[rows[i]].source == extrapolated {
				return draw.GlyphStyle{Color: line.Color, Radius: ring.Radius, Shape: ring.Shape}
			}
			return marks.GlyphStyle
		}
		anyRing = anyRing || slices.ContainsFunc(rows, func(row int) bool { return s.figures[row].source == extrapolated })
		p.Add(line, marks)
		legend.Add(s.label(), line, &plotter.Scatter{GlyphStyle: marks.GlyphStyle})
	}
	if anyRing {
		legend.Add("extrapolated", &plotter.Scatter{GlyphStyle: ring})
	}
	if p.Y.Max > 8*p.Y.Min {
		useLogarithms(&p.Y)
	} else {
		p.Y.Min, p.Y.Max = 0, 1.1*p.Y.Max
	}
	return nil
}

// useLogarithms widens an axis to whole powers of ten, and labels those without exponents.
func useLogarithms(axis *plot.Axis) {
	low, high := int(math.Floor(math.Log10(axis.Min))), int(math.Ceil(math.Log10(axis.Max)))
	var ticks plot.ConstantTicks
	for power := low; power <= high; power++ {
		tick := plot.Tick{Value: math.Pow10(power), Label: strconv.FormatFloat(math.Pow10(power), 'f', -1, 64)}
		if power > 0 {
			tick.Label = measure.Whole(int(tick.Value))
		}
		ticks = append(ticks, tick)
	}
	axis.Scale, axis.Tick.Marker, axis.Min, axis.Max = plot.LogScale{}, ticks, math.Pow10(low), math.Pow10(high)
}

func (t *table) addBars(p *plot.Plot, legend *plot.Legend, shown []*series) error {
	const width = 32
	for i, s := range shown {
		heights := make(plotter.Values, len(t.labels))
		for row, f := range s.figures {
			heights[row] = f.value
		}
		bars, err := plotter.NewBarChart(heights, width)
		if err != nil {
			return err
		}
		bars.Color, bars.LineStyle.Width = colours[i%len(colours)], 0
		bars.Offset = width * vg.Length(2*i+1-len(shown)) / 2
		p.Add(bars)
		legend.Add(s.label(), bars)
	}
	p.Y.Max *= 1.1
	return nil
}
