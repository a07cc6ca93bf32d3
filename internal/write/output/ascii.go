package output

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const (
	maxASCIIFiles = 1000
	asciiNoData   = -9999
	// With a decimal point here, readers take the grid as floats even if it starts with whole numbers.
	asciiNoDataText = "-9999.0"
)

// asciiSink writes one ESRI ASCII grid a band.
type asciiSink struct {
	textFormatter
	layout *Layout
	fields []int
	files  []*atomicfile.File
}

func planASCII(path string, l *Layout) (plan, error) {
	s := &asciiSink{layout: l, fields: l.bandOrder()}
	bands := len(s.fields) * l.steps()
	if bands > maxASCIIFiles {
		return plan{}, fault.Inputf("%s: an ASCII grid holds one band, and %d files are over the limit of %d; write .tif or .nc",
			path, bands, maxASCIIFiles)
	}
	p := plan{paths: s.bandPaths(path), bytes: bytesPerCell * float64(l.targets()) * float64(bands)}
	if bands > 1 {
		p.notices = append(p.notices, fmt.Sprintf("%s holds %s; an ASCII grid has one band, so %d more go beside it, such as %s",
			path, l.bandName(s.fields[0], 0), bands-1, filepath.Base(p.paths[1])))
	}
	if !hasSquareCells(l.Grid) {
		p.notices = append(p.notices, path+": the cells are not square, which GDAL reads and ArcGIS does not; set target.cell for square ones")
	}
	prj, spelled := l.CRS.PRJ()
	if !spelled && !l.CRS.IsZero() {
		p.notices = append(p.notices, fmt.Sprintf("%s gets no .prj file; assign %s when you open it, install PROJ, or write .tif", path, l.CRS))
	}
	for band, bandPath := range p.paths[:bands] {
		if spelled {
			p.addSidecar(stem(bandPath)+".prj", prj)
		}
		p.tellOfStale(stem(bandPath)+".prj", "CRS")
		p.addCategoryNames(bandPath, 1, func(int) Field { return l.Fields[s.fields[band/l.steps()]] })
	}
	p.open = func(files []*atomicfile.File) (sink, error) {
		s.files = files[:bands]
		for _, file := range s.files {
			if err := writeAll(file, []byte(asciiHeader(tidyGrid{l.Grid}))); err != nil {
				return nil, err
			}
		}
		return s, nil
	}
	return p, nil
}

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// bandPaths gives the first band the path that was asked for, and the others that path with their names.
func (s *asciiSink) bandPaths(path string) []string {
	var paths []string
	taken := uniqueNames{}
	for _, field := range s.fields {
		for step := range s.layout.steps() {
			name := s.layout.Fields[field].Name()
			if s.layout.steps() > 1 {
				name = s.layout.bandName(field, step)
			}
			name = identifier(name, "-.")
			paths = append(paths, stem(path)+"_"+taken.claim(name[max(0, len(name)-maxNameLength):])+filepath.Ext(path))
		}
	}
	paths[0] = path
	return paths
}

// hasSquareCells allows for rounding: the top edge may move by a millionth of a cell.
func hasSquareCells(g *raster.Grid) bool {
	return math.Abs(g.CellWidth()-g.CellHeight())*float64(g.Rows) <= 1e-6*g.CellHeight()
}

func asciiHeader(g tidyGrid) string {
	cell := "cellsize " + Number(g.width())
	if !hasSquareCells(g.Grid) {
		cell = "dx " + Number(g.width()) + "\ndy " + Number(g.height())
	}
	return fmt.Sprintf("ncols %d\nnrows %d\nxllcorner %s\nyllcorner %s\n%s\nNODATA_value %s\n",
		g.Columns, g.Rows, Number(g.west()), Number(g.south()), cell, asciiNoDataText)
}

func (s *asciiSink) write(tile Tile) error {
	columns := s.layout.Grid.Columns
	for position, field := range s.fields {
		file, values := s.files[position*s.layout.steps()+s.layout.step(tile)], tile.Values[field]
		if err := checkASCIIValues(file, s.layout.bandName(field, s.layout.step(tile)), values); err != nil {
			return err
		}
		err := s.textFormatter.write(file, len(values), func(text []byte, from, to int) []byte {
			for i := from; i < to; i++ {
				if math.IsNaN(values[i]) {
					text = append(text, asciiNoDataText...)
				}
				text = append(appendNumber(text, float64(float32(values[i])), 32), ' ')
				if (i+1)%columns == 0 {
					text = endRow(text)
				}
			}
			return text
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func checkASCIIValues(file *atomicfile.File, band string, values []float64) error {
	for _, value := range values {
		switch rounded := float32(value); {
		case math.IsInf(float64(rounded), 0):
			return overflow(file, band, value)
		case rounded == asciiNoData:
			return fault.Inputf("%s: %s takes the value %d, which an ASCII grid reads as no value; "+
				"list it in data.missing if it marks gaps, or write .tif", file.Name(), band, asciiNoData)
		}
	}
	return nil
}

func (s *asciiSink) finish() error { return nil }
