package output

import (
	"image"
	"math"

	"github.com/krigo/krigo/internal/write/chart"
)

// The measures of a panel, in pixels.
const (
	titleHeight  = 48
	legendGap    = 38
	legendHeight = 14
	footHeight   = 34
	rightMargin  = 36
	lineHeight   = 20
	tickLength   = 4
	minBarWidth  = 300
)

// sheet is a picture with one panel a band. The panels of a field share their colours.
type sheet struct {
	*canvas
	maps       *Overview
	mapSize    image.Point
	barWidth   int
	leftMargin int
	yTicks     []chart.Tick
	stations   []image.Point // within a map
}

func drawSheet(maps *Overview) (image.Image, error) {
	c, err := newCanvas()
	if err != nil {
		return nil, err
	}
	fields, steps := maps.Layout.drawn(), len(maps.Steps)
	panels := len(fields) * steps
	s := newSheet(c, maps, panels)
	size := image.Pt(s.leftMargin+s.barWidth+rightMargin, titleHeight+s.mapSize.Y+legendGap+legendHeight+s.classLegendHeight()+footHeight)
	across := panelsAcross(len(fields), steps)
	notes := s.notes()
	width, notesAt := across*size.X, (panels+across-1)/across*size.Y
	for _, note := range notes {
		width = max(width, s.leftMargin+textWidth(c.label, note)+rightMargin)
	}
	c.RGBA = image.NewRGBA(image.Rect(0, 0, width, notesAt+(len(notes)+1)*lineHeight))
	c.fill(c.Rect, paperGrey)
	for i := range panels {
		s.drawPanel(image.Pt(i%across*size.X, i/across*size.Y), fields[i/steps], i%steps)
	}
	for i, note := range notes {
		c.text(c.label, s.leftMargin, notesAt+(i+1)*lineHeight, alignLeft, note)
	}
	return c.RGBA, nil
}

// panelsAcross keeps the sheet near square, with a row for each field if its times are few.
func panelsAcross(fields, steps int) int {
	if steps > 1 && steps <= min(4, fields+2) {
		return steps
	}
	return int(math.Ceil(math.Sqrt(float64(fields * steps))))
}

func newSheet(c *canvas, maps *Overview, panels int) *sheet {
	side := max(minBarWidth, 720/math.Pow(max(1, float64(panels)/2), 0.3))
	aspect := maps.Aspect()
	s := &sheet{canvas: c, maps: maps, mapSize: image.Pt(pixels(side*min(1, aspect)), pixels(side/max(1, aspect)))}
	s.barWidth = max(s.mapSize.X, minBarWidth)
	s.yTicks = chart.Scale{Min: maps.Grid.YMin, Max: maps.Grid.YMax}.Ticks(max(2, s.mapSize.Y/70))
	for _, tick := range s.yTicks {
		s.leftMargin = max(s.leftMargin, textWidth(c.label, tick.Label))
	}
	s.leftMargin += 24
	s.stations = s.placeStations()
	return s
}

func (s *sheet) notes() []string {
	l := s.maps.Layout
	axes := shortened(s.label, l.X, minBarWidth) + " across, " + shortened(s.label, l.Y, minBarWidth) + " up"
	if !l.CRS.IsZero() {
		axes += ", " + shortened(s.label, l.CRS.String(), minBarWidth)
	}
	return append([]string{axes + ". Grey has no value." + s.stationNote()}, sheetOmissions(s.maps)...)
}

func (s *sheet) drawPanel(corner image.Point, field, position int) {
	l, grid, extremes := s.maps.Layout, s.maps.Grid, s.maps.Ranges[field]
	area := image.Rectangle{Max: s.mapSize}.Add(corner).Add(image.Pt(s.leftMargin, titleHeight))
	title := l.Fields[field].title()
	if l.Fields[field].Kind == Variance {
		title = l.Fields[field].Layer + " standard deviation"
	}
	for _, label := range l.stepLabels(s.maps.Steps[position]) {
		title += ", " + label
	}
	s.text(s.title, area.Min.X, area.Min.Y-12, alignLeft, shortened(s.title, title, s.barWidth+rightMargin))

	colours := s.maps.Colouring(field)
	s.picture(area, colours.Paint(s.maps.Map(field, position), grid.Columns))
	s.drawStations(area)
	s.drawTicksBelow(area, chart.Scale{Min: grid.XMin, Max: grid.XMax})
	for _, tick := range s.yTicks {
		y := area.Max.Y - int(math.Round(tick.Share*float64(area.Dy())))
		s.fill(image.Rect(area.Min.X-tickLength-1, y-1, area.Min.X-1, y), ruleGrey)
		s.text(s.label, area.Min.X-2*tickLength, y+4, alignRight, tick.Label)
	}

	bar := image.Rect(0, 0, s.barWidth, legendHeight).Add(image.Pt(area.Min.X, area.Max.Y+legendGap))
	if extremes.Min > extremes.Max {
		s.text(s.label, bar.Min.X, bar.Max.Y, alignLeft, "No target has a value.")
		return
	}
	if l.Fields[field].Kind == Class {
		s.drawClassLegend(bar.Min, l.Fields[field].Classes)
		return
	}
	s.picture(bar, colours.Bar())
	s.drawTicksBelow(bar, colours.Scale)
}

// drawTicksBelow draws as many ticks as have room for their labels.
func (s *sheet) drawTicksBelow(area image.Rectangle, scale chart.Scale) {
	widest := 30
	for _, tick := range scale.Ticks(10) {
		widest = max(widest, textWidth(s.label, tick.Label))
	}
	for _, tick := range scale.Ticks(area.Dx() / (widest + 14)) {
		x := area.Min.X + int(math.Round(tick.Share*float64(area.Dx())))
		s.fill(image.Rect(x-1, area.Max.Y+1, x, area.Max.Y+1+tickLength), ruleGrey)
		s.text(s.label, x, area.Max.Y+lineHeight, alignCentre, tick.Label)
	}
}
