package output

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/krigo/krigo/internal/read/vector"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// vectorSink writes a point for each target, level and time, with the columns of the CSV.
type vectorSink struct {
	vector.Writer
	file             *atomicfile.File
	layout           *Layout
	classes, numbers []int // fields
}

func planVector(newWriter func(io.Writer, vector.Schema) (vector.Writer, error)) planner {
	return func(path string, l *Layout) (plan, error) {
		s := &vectorSink{layout: l}
		schema := s.schema(stem(filepath.Base(path)))
		columns, err := schema.Columns()
		if err != nil {
			return plan{}, fmt.Errorf("%s: %w", path, err)
		}
		return plan{
			paths: []string{path},
			bytes: float64(l.targets()) * float64(l.steps()) * float64(bytesPerCell*(3+len(columns))),
			open: func(files []*atomicfile.File) (_ sink, err error) {
				s.file = files[0]
				s.Writer, err = newWriter(s.file, schema)
				return s, failed(s.file, err)
			},
		}, nil
	}
}

func (s *vectorSink) schema(name string) vector.Schema {
	l := s.layout
	schema := vector.Schema{Name: name, CRS: l.CRS, HasZ: len(l.Levels) > 0 || l.Points != nil && l.Points.Z != nil}
	if l.Points != nil {
		schema.Cells = vector.ColumnsOf(l.Points.Header, l.targets(), l.Points.Row)
	} else {
		schema.Numbers = []string{l.X, l.Y}
	}
	if len(l.Levels) > 0 {
		schema.Numbers = append(schema.Numbers, l.Z)
	}
	if len(l.Times) > 0 {
		label := func(time int, cells []string) []string { return append(cells, l.Times[time].Label) }
		schema.Cells = append(schema.Cells, vector.ColumnsOf([]string{l.Time}, len(l.Times), label)...)
	}
	for _, field := range l.columnOrder() {
		if f := l.Fields[field]; f.Kind == Class {
			s.classes = append(s.classes, field)
			schema.Cells = append(schema.Cells, vector.Column{Name: f.Name(), Kind: vector.Text})
		} else {
			s.numbers = append(s.numbers, field)
			schema.Numbers = append(schema.Numbers, f.Name())
		}
	}
	return schema
}

func (s *vectorSink) write(tile Tile) error {
	l := s.layout
	var cells []string
	var numbers []float64
	for i := range tile.targets() {
		point := l.point(tile.First+i, tile.Level)
		cells, numbers = cells[:0], numbers[:0]
		if l.Points != nil {
			cells = l.Points.Row(tile.First+i, cells)
		} else {
			numbers = append(numbers, point.X, point.Y)
		}
		if len(l.Levels) > 0 {
			numbers = append(numbers, l.Levels[tile.Level])
		}
		if len(l.Times) > 0 {
			cells = append(cells, l.Times[tile.Time].Label)
		}
		for _, field := range s.classes {
			cells = append(cells, l.Fields[field].className(tile.Values[field][i]))
		}
		for _, field := range s.numbers {
			numbers = append(numbers, tile.Values[field][i])
		}
		if err := s.Write(point, cells, numbers); err != nil {
			return failed(s.file, err)
		}
	}
	return nil
}

// point is where a target lies. Its Z rises upward, as that of any geometry does.
func (l *Layout) point(target, level int) (p vector.Point) {
	if l.Points == nil {
		g := tidyGrid{l.Grid}
		p.X, p.Y = g.x(target%g.Columns), g.y(target/g.Columns)
	} else {
		p.X, p.Y = l.Points.X[target], l.Points.Y[target]
	}
	switch {
	case len(l.Levels) > 0 && l.ZDown:
		p.Z = 0 - l.Levels[level]
	case len(l.Levels) > 0:
		p.Z = l.Levels[level]
	case l.Points != nil && l.Points.Z != nil:
		p.Z = l.Points.Z[target]
	}
	return p
}

func (s *vectorSink) finish() error { return failed(s.file, s.Close()) }
