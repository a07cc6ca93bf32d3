package output

import (
	"encoding/binary"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const vtkLengthBytes = 8

// vtkImage is VTK's XML image data, with a point at the centre of each cell and a raw array for each field and time.
// Its axes run east, north and up.
type vtkImage struct {
	*Layout
	fields      []int
	bottom, gap float64 // the height of the lowest level, and that between two
	fromTheTop  bool    // the first level is the highest
}

func planVTK(path string, l *Layout) (plan, error) {
	v := vtkImage{Layout: l, fields: l.bandOrder(), gap: 1}
	if !v.placeLevels() {
		return plan{}, fault.Inputf("%s: VTK image data needs evenly spaced levels; give target.levels as { from, to, step }, or write .nc", path)
	}
	return plan{
		paths: []string{path},
		bytes: float64(v.arrays()) * float64(v.arrayBytes()),
		open:  func(files []*atomicfile.File) (sink, error) { return v.open(files[0]) },
	}, nil
}

func (v *vtkImage) placeLevels() (even bool) {
	if len(v.Levels) == 0 {
		return true
	}
	first, last := v.Levels[0], v.Levels[len(v.Levels)-1]
	step := (last - first) / float64(max(1, len(v.Levels)-1))
	for i, level := range v.Levels {
		if math.Abs(level-first-float64(i)*step) > 1e-6*math.Abs(step) || i > 0 && step == 0 {
			return false
		}
	}
	if step != 0 {
		v.gap = tidy(math.Abs(step), slack(first, last))
	}
	if v.ZDown {
		first, last = 0-first, 0-last
	}
	v.bottom, v.fromTheTop = min(first, last), first > last
	return true
}

func (v vtkImage) arrays() int { return len(v.fields) * v.timeCount() }

// arrayBytes counts the length that stands before an array too.
func (v vtkImage) arrayBytes() int64 {
	return vtkLengthBytes + sampleBytes*int64(v.targets())*int64(v.levelCount())
}

func (v vtkImage) open(file *atomicfile.File) (sink, error) {
	const tail = "\n</AppendedData>\n</VTKFile>\n"
	header := v.header()
	arrayAt := func(array int) int64 { return int64(len(header)) + int64(array)*v.arrayBytes() }
	s := &bandSink{layout: v.Layout, fields: v.fields, offset: func(position, step int) int64 {
		time, level := step/v.levelCount(), step%v.levelCount()
		if v.fromTheTop {
			level = v.levelCount() - 1 - level
		}
		return arrayAt(position*v.timeCount()+time) + vtkLengthBytes + sampleBytes*int64(level)*int64(v.targets())
	}}
	if err := s.start(file, []byte(header), arrayAt(v.arrays())+int64(len(tail))); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.AppendUint64(nil, uint64(v.arrayBytes()-vtkLengthBytes))
	for array := range v.arrays() {
		if _, err := file.WriteAt(length, arrayAt(array)); err != nil {
			return nil, failed(file, err)
		}
	}
	_, err := file.WriteAt([]byte(tail), arrayAt(v.arrays()))
	return &southFirst{bandSink: s}, failed(file, err)
}

func (v vtkImage) arrayName(array int) string {
	name := v.Fields[v.fields[array/v.timeCount()]].Name()
	if len(v.Times) > 0 {
		name += " " + v.Times[array%v.timeCount()].Label
	}
	return html.EscapeString(printable(name))
}

func (v vtkImage) header() string {
	var xml strings.Builder
	g := tidyGrid{v.Grid}
	extent := fmt.Sprintf("0 %d 0 %d 0 %d", g.Columns-1, g.Rows-1, v.levelCount()-1)
	xml.WriteString(`<?xml version="1.0"?>` + "\n" + `<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">` + "\n")
	fmt.Fprintf(&xml, "<ImageData WholeExtent=%q Origin=\"%v %v %v\" Spacing=\"%v %v %v\">\n<FieldData>\n",
		extent, g.x(0), g.y(g.Rows-1), v.bottom, g.width(), g.height(), v.gap)
	for _, field := range v.fields {
		if f := v.Fields[field]; f.Kind == Class {
			writeVTKStrings(&xml, f.Name()+" classes", f.Classes)
		}
	}
	fmt.Fprintf(&xml, "</FieldData>\n<Piece Extent=%q>\n<PointData Scalars=\"%s\">\n", extent, v.arrayName(0))
	for array := range v.arrays() {
		fmt.Fprintf(&xml, "<DataArray type=\"Float32\" Name=\"%s\" format=\"appended\" offset=\"%d\"/>\n", v.arrayName(array), int64(array)*v.arrayBytes())
	}
	return xml.String() + "</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_"
}

// writeVTKStrings spells texts as the numbers of their bytes, with a 0 after each.
func writeVTKStrings(xml *strings.Builder, name string, texts []string) {
	fmt.Fprintf(xml, "<Array type=\"String\" Name=\"%s\" NumberOfTuples=\"%d\" format=\"ascii\">", html.EscapeString(printable(name)), len(texts))
	for _, text := range texts {
		for _, b := range []byte(printable(text) + "\x00") {
			fmt.Fprintf(xml, " %d", int8(b))
		}
	}
	xml.WriteString(" </Array>\n")
}

// southFirst turns the rows of each tile around.
type southFirst struct {
	*bandSink
	values [][]float64
}

func (s *southFirst) write(tile Tile) error {
	if s.values == nil {
		s.values = make([][]float64, len(tile.Values))
	}
	for _, field := range s.fields {
		s.values[field] = append(s.values[field][:0], tile.Values[field]...)
		slices.Reverse(s.values[field])
		for row := range slices.Chunk(s.values[field], s.layout.Grid.Columns) {
			slices.Reverse(row)
		}
	}
	tile.First = s.layout.targets() - tile.First - tile.targets()
	tile.Values = s.values
	return s.bandSink.write(tile)
}
