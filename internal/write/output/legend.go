package output

import (
	"fmt"
	"image"
	"math"

	"github.com/krigo/krigo/internal/write/chart"
)

const (
	classColumnWidth = 150
	maxLegendClasses = 36
	maxStationDots   = 3000 // more would hide the map
	clearStations    = 500  // up to so many get a ring that shows on any colour
)

// classLegendHeight is what the longest list of classes takes, beyond the room of a colour bar.
func (s *sheet) classLegendHeight() (height int) {
	for _, f := range s.maps.Layout.Fields {
		across := s.barWidth / classColumnWidth
		rows := (min(len(f.Classes), maxLegendClasses) + across - 1) / across
		height = max(height, (rows-2)*lineHeight)
	}
	return height
}

func (s *sheet) drawClassLegend(corner image.Point, classes []string) {
	across := s.barWidth / classColumnWidth
	for i, class := range classes[:min(len(classes), maxLegendClasses)] {
		swatch := image.Rect(0, 0, legendHeight, legendHeight).Add(corner).Add(image.Pt(i%across*classColumnWidth, i/across*lineHeight))
		if i == maxLegendClasses-1 && len(classes) > maxLegendClasses {
			s.text(s.label, swatch.Min.X, swatch.Max.Y-2, alignLeft, fmt.Sprintf("and %d more", len(classes)-i))
			return
		}
		s.picture(swatch, chart.PaintClasses([]float32{float32(i)}, 1))
		s.text(s.label, swatch.Max.X+6, swatch.Max.Y-2, alignLeft, shortened(s.label, class, classColumnWidth-2*legendHeight))
	}
}

// placeStations finds the pixels of the stations on a map, each once.
func (s *sheet) placeStations() (dots []image.Point) {
	l, screen := s.maps.Layout, s.maps.Grid
	screen.Columns, screen.Rows = s.mapSize.X, s.mapSize.Y
	taken := make([]bool, screen.Cells())
	for i, x := range l.Stations.X {
		if l.Geographic {
			x = screen.WrapLongitude(x)
		}
		if column, row, inside := screen.Locate(x, l.Stations.Y[i]); inside && !taken[row*screen.Columns+column] {
			taken[row*screen.Columns+column] = true
			dots = append(dots, image.Pt(column, row))
		}
	}
	return dots
}

func (s *sheet) stationNote() string {
	switch {
	case len(s.stations) > maxStationDots:
		return " The stations are too many to show."
	case len(s.stations) > 0:
		return " Dots are stations."
	}
	return ""
}

func (s *sheet) drawStations(area image.Rectangle) {
	if len(s.stations) > maxStationDots {
		return
	}
	for _, dot := range s.stations {
		if len(s.stations) <= clearStations {
			s.disc(area.Min.Add(dot), 2.5, paperGrey)
			s.disc(area.Min.Add(dot), 1.9, inkGrey)
		} else {
			s.disc(area.Min.Add(dot), 1, inkGrey)
		}
	}
}

func (c *canvas) disc(centre image.Point, radius float64, grey uint8) {
	for y := -int(radius); y <= int(radius); y++ {
		reach := int(math.Sqrt(radius*radius - float64(y*y)))
		c.fill(image.Rect(-reach, y, reach+1, y+1).Add(centre), grey)
	}
}
