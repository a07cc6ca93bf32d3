package output

import (
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// Typical widths, for the estimate of a file's size.
const (
	bytesPerCell   = 10
	bytesPerNumber = 19
)

type csvSink struct {
	textFormatter
	file    *atomicfile.File
	layout  *Layout
	fields  []int
	columns []string // the x of each column of a grid, as text
}

func planCSV(path string, l *Layout) (plan, error) {
	header := []string{l.X, l.Y}
	if l.Points != nil {
		header = slices.Clone(l.Points.Header)
	}
	if len(l.Levels) > 0 {
		header = append(header, l.Z)
	}
	if len(l.Times) > 0 {
		header = append(header, l.Time)
	}
	s := &csvSink{layout: l, fields: l.columnOrder()}
	rowBytes := len(header)*bytesPerCell + len(s.fields)*bytesPerNumber
	for _, field := range s.fields {
		name := l.Fields[field].Name()
		if slices.Contains(header, name) {
			return plan{}, fault.Inputf("%s: the column %q would appear twice; rename it in the targets' file", path, name)
		}
		header = append(header, name)
	}
	return plan{
		paths: []string{path},
		bytes: float64(l.targets()) * float64(l.steps()) * float64(rowBytes),
		open: func(files []*atomicfile.File) (sink, error) {
			s.file = files[0]
			for column := 0; l.Grid != nil && column < l.Grid.Columns; column++ {
				s.columns = append(s.columns, Number(tidyGrid{l.Grid}.x(column))+",")
			}
			return s, writeAll(s.file, endRow(appendCells(nil, header...)))
		},
	}, nil
}

func (s *csvSink) write(tile Tile) error {
	var levelAndTime []byte
	if len(s.layout.Levels) > 0 {
		levelAndTime = appendCells(nil, Number(s.layout.Levels[tile.Level]))
	}
	if len(s.layout.Times) > 0 {
		levelAndTime = appendCells(levelAndTime, s.layout.Times[tile.Time].Label)
	}
	return s.textFormatter.write(s.file, tile.targets(), func(text []byte, from, to int) []byte {
		appendPlace := s.placeFormatter()
		for i := from; i < to; i++ {
			text = append(appendPlace(text, tile.First+i), levelAndTime...)
			for _, field := range s.fields {
				if f := &s.layout.Fields[field]; f.Kind == Class {
					text = appendCells(text, f.className(tile.Values[field][i]))
				} else {
					text = append(appendNumber(text, tile.Values[field][i], 64), ',')
				}
			}
			text = endRow(text)
		}
		return text
	})
}

// placeFormatter returns a function, for one goroutine, that appends the columns of a target.
func (s *csvSink) placeFormatter() func(text []byte, target int) []byte {
	if points := s.layout.Points; points != nil {
		var cells []string
		return func(text []byte, target int) []byte {
			cells = points.Row(target, cells[:0])
			return appendCells(text, cells...)
		}
	}
	grid, lastRow := tidyGrid{s.layout.Grid}, -1
	var y []byte
	return func(text []byte, target int) []byte {
		if row := target / grid.Columns; row != lastRow {
			lastRow, y = row, append(appendNumber(y[:0], grid.y(row), 64), ',')
		}
		return append(append(text, s.columns[target%grid.Columns]...), y...)
	}
}

func (s *csvSink) finish() error { return nil }
