package vector

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// cfTable makes a table of NetCDF variables, in any of the layouts of the CF conventions' chapter 9. It has a row for
// each element of the chosen variable, and a column for every variable that has one value there.
type cfTable struct {
	*dataset
	candidates []*variable
	links      []raggedLink
	shape      []int // the dimensions of the rows
	columns    []*variable
	cells      []func(raw []byte) Cell
	position   []int // by dimension
	ended      bool
}

// raggedLink says which station, or profile, each observation of a ragged array belongs to.
type raggedLink struct {
	samples, instances int // dimensions
	owners             []int32
}

func (l *Layer) openNetCDF(path string, options Options) error {
	if err := l.refuseLayer(options); err != nil {
		return err
	}
	file, err := l.loadNetCDF(path)
	if err != nil {
		return err
	}
	s := &cfTable{dataset: file}
	if err := s.sortVariables(); err != nil {
		return err
	}
	if err := s.chooseShape(l, options.Values); err != nil {
		return err
	}
	s.describe(l)
	s.position = make([]int, len(s.dimensions))
	s.ended = s.rows(s.shape) == 0
	l.next = s.next
	return nil
}

// loadNetCDF reads a whole file of either kind.
func (l *Layer) loadNetCDF(path string) (*dataset, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	stream := bufio.NewReader(file)
	if start, _ := stream.Peek(len(hdfMagic)); string(start) == hdfMagic {
		return l.loadNetCDF4(path)
	}
	whole, err := l.load(stream)
	if err != nil {
		return nil, err
	}
	return parseNetCDF(whole)
}

// shapeOf leaves out the last dimension of a string, which is its length. Single characters share theirs with numbers.
func (d *dataset) shapeOf(v *variable) []int {
	if v.kind != charType || len(v.dimensions) == 0 {
		return v.dimensions
	}
	last := v.dimensions[len(v.dimensions)-1]
	isAxis := slices.ContainsFunc(d.variables, func(other *variable) bool { return other.kind != charType && slices.Contains(other.dimensions, last) })
	if isAxis || d.dimensions[last].unlimited {
		return v.dimensions
	}
	return v.dimensions[:len(v.dimensions)-1]
}

func (d *dataset) rows(shape []int) float64 {
	rows := 1.0
	for _, id := range shape {
		rows *= float64(d.dimensions[id].length)
	}
	return rows
}

// references are the variables that the others name in an attribute.
func (d *dataset) references(attributes ...string) (names []string) {
	for _, v := range d.variables {
		for _, attribute := range attributes {
			names = append(names, strings.Fields(v.text(attribute))...)
		}
	}
	return names
}

// sortVariables parts those that may be columns from those that describe the layout.
func (s *cfTable) sortVariables() error {
	aside := s.references("bounds", "climatology", "grid_mapping", "geometry")
	for _, v := range s.variables {
		switch {
		case v.text("sample_dimension") != "" || v.text("instance_dimension") != "":
			link, err := s.linkOf(v)
			if err != nil {
				return fmt.Errorf("the variable %q: %w", v.name, err)
			}
			s.links = append(s.links, link)
		case !slices.Contains(aside, v.name) && v.text("grid_mapping_name") == "":
			s.candidates = append(s.candidates, v)
		}
	}
	return nil
}

// linkOf reads a variable that counts the observations of each station, or one that gives the station of each.
func (s *cfTable) linkOf(v *variable) (raggedLink, error) {
	counts := v.text("sample_dimension") != ""
	name := cmp.Or(v.text("sample_dimension"), v.text("instance_dimension"))
	other := slices.IndexFunc(s.dimensions, func(d dimension) bool { return d.name == name })
	if other < 0 || len(v.dimensions) != 1 || other == v.dimensions[0] {
		return raggedLink{}, errors.New("it does not join two dimensions")
	}
	link := raggedLink{samples: v.dimensions[0], instances: other}
	if counts {
		link = raggedLink{samples: other, instances: v.dimensions[0]}
	}
	samples, instances := s.dimensions[link.samples].length, s.dimensions[link.instances].length
	if samples > maxFeatures {
		return link, fmt.Errorf("over %d observations", maxFeatures)
	}
	stored := packingOf(v)
	for i := range s.dimensions[v.dimensions[0]].length {
		value := stored.value(v.data[i*v.strides[0]:])
		switch {
		case value < 0, counts && value > float64(samples-len(link.owners)), !counts && value >= float64(instances):
			return link, fmt.Errorf("%g is outside the dimension %q", value, name)
		case counts && value > 0:
			link.owners = append(link.owners, slices.Repeat([]int32{int32(i)}, int(value))...)
		case !counts && value >= 0:
			link.owners = append(link.owners, int32(value))
		case !counts:
			link.owners = append(link.owners, unowned)
		}
	}
	return link, nil
}

// unowned stands for the station of an observation that has not been written yet.
const unowned = -1

// reach lists the dimensions whose position a row of some shape fixes, and the links that lead to them, in order.
func (s *cfTable) reach(shape []int) (dimensions []int, links []raggedLink) {
	dimensions = slices.Clone(shape)
	for i := 0; i < len(dimensions); i++ {
		for _, link := range s.links {
			if link.samples == dimensions[i] && !slices.Contains(dimensions, link.instances) {
				dimensions, links = append(dimensions, link.instances), append(links, link)
			}
		}
	}
	return dimensions, links
}

// chooseShape takes that of the first value that the job names, or else the one that most variables fit.
func (s *cfTable) chooseShape(l *Layer, values []string) error {
	fitting := func(shape []int) (columns []*variable, others []string) {
		reached, _ := s.reach(shape)
		for _, v := range s.candidates {
			if slices.ContainsFunc(s.shapeOf(v), func(id int) bool { return !slices.Contains(reached, id) }) {
				others = append(others, v.name)
			} else {
				columns = append(columns, v)
			}
		}
		return columns, others
	}
	var leftOut []string
	var tried [][]int
	for _, v := range s.candidates {
		shape := s.shapeOf(v)
		isValue := len(values) > 0 && strings.EqualFold(v.name, values[0])
		if !isValue && slices.ContainsFunc(tried, func(other []int) bool { return slices.Equal(other, shape) }) {
			continue
		}
		tried = append(tried, shape)
		if columns, others := fitting(shape); isValue || len(columns) > len(s.columns) {
			s.shape, s.columns, leftOut = shape, columns, others
		}
		if isValue {
			leftOut = nil
			break
		}
	}
	switch {
	case len(s.columns) == 0:
		return fault.Inputf("%s: has no variables with data; save the measurements with it", l.name)
	case s.rows(s.shape) > maxFeatures:
		return fault.Inputf("%s: over %d values a variable, the limit; thin the data or split the region", l.name, maxFeatures)
	}
	l.noteLeftOut(leftOut, "whose dimensions are not those of the rest; name one in data.value to map it")
	_, s.links = s.reach(s.shape)
	return nil
}

// describe names the columns, and says which have a part of their own.
func (s *cfTable) describe(l *Layer) {
	auxiliary := s.references("coordinates", "ancillary_variables")
	s.findAxes(l)
	for i, v := range s.columns {
		name, unit := v.name, v.text("units")
		cell, isTime := s.cellReader(v)
		if !isTime && strings.Contains(unit, " since ") {
			l.noticef("%s is read as plain numbers, since not all times in %s are dates of our calendar", spelling.Quote(name),
				spelling.Quote(strings.TrimSpace(unit+" "+v.text("calendar"))))
		}
		switch shape := s.shapeOf(v); {
		case strings.HasSuffix(v.text("cf_role"), "_id"):
			l.IDs = append(l.IDs, i)
		case isTime || slices.Contains(l.Axes, i) || strings.Contains(unit, " since "):
		case slices.Contains(auxiliary, name) || len(shape) < len(s.shape) || len(shape) > 0 && !slices.Contains(s.shape, shape[0]) ||
			len(shape) == 1 && s.dimensions[shape[0]].name == name:
			l.Auxiliary = append(l.Auxiliary, i)
		case unit != "" && unit != "1":
			name += " (" + unit + ")"
		}
		l.Columns, s.cells = append(l.Columns, name), append(s.cells, cell)
	}
}

func (s *cfTable) cellReader(v *variable) (cell func(raw []byte) Cell, isTime bool) {
	if v.kind == charType {
		length := 1
		if len(s.shapeOf(v)) < len(v.dimensions) {
			length = s.dimensions[v.dimensions[len(v.dimensions)-1]].length
		}
		return func(raw []byte) Cell { return wordsCell(trimText(raw[:length])) }, false
	}
	stored := packingOf(v)
	if axis, ok := timeAxisOf(v); ok && s.datesAll(v, axis) {
		return func(raw []byte) Cell { return axis.cell(stored.value(raw)) }, true
	}
	return stored.cell, false
}

// findAxes prefers projected coordinates if their CRS is spelt out, and else longitude and latitude.
func (s *cfTable) findAxes(l *Layer) {
	find := func(standardName string, units ...string) int {
		return slices.IndexFunc(s.columns, func(v *variable) bool {
			return v.text("standard_name") == standardName || slices.Contains(units, strings.Replace(v.text("units"), "degrees", "degree", 1))
		})
	}
	x, y := find("projection_x_coordinate"), find("projection_y_coordinate")
	lon, lat := find("longitude", "degree_east", "degree_E", "degreeE"), find("latitude", "degree_north", "degree_N", "degreeN")
	projected, geographic := s.gridMappings()
	hasPlane := x >= 0 && y >= 0
	if hasPlane && strings.HasPrefix(s.columns[x].text("units"), "k") { // kilometres, which the CRS does not count in
		projected = ""
	}
	switch {
	case hasPlane && projected != "":
		l.Axes, l.CRS = []int{x, y}, projected
	case lon >= 0 && lat >= 0:
		l.Axes, l.CRS, l.InDegrees = []int{lon, lat}, geographic, geographic == ""
	case hasPlane:
		l.Axes = []int{x, y}
		if len(s.references("grid_mapping")) > 0 {
			l.noticef("its grid mapping has no crs_wkt in the unit of the coordinates, so its CRS is not known; give it in the job")
		}
	}
}

func (s *cfTable) gridMappings() (projected, geographic string) {
	for _, v := range s.variables {
		text := cmp.Or(v.text("crs_wkt"), v.text("spatial_ref"), v.text("epsg_code"))
		if v.text("grid_mapping_name") == "latitude_longitude" || strings.HasPrefix(text, "GEO") {
			geographic = cmp.Or(geographic, text)
		} else {
			projected = cmp.Or(projected, text)
		}
	}
	return projected, geographic
}

func (s *cfTable) next(f *Feature) error {
	if s.ended {
		return io.EOF
	}
	defer s.advance()
	for _, link := range s.links {
		sample := s.position[link.samples]
		if sample >= len(link.owners) || link.owners[sample] == unowned {
			return nil
		}
		s.position[link.instances] = int(link.owners[sample])
	}
	for i, v := range s.columns {
		at := 0
		for axis, id := range v.dimensions {
			at += s.position[id] * v.strides[axis] // the length of a string stays at 0
		}
		f.Cells = append(f.Cells, s.cells[i](v.data[at:]))
	}
	return nil
}

func (s *cfTable) advance() {
	for _, id := range slices.Backward(s.shape) {
		s.position[id]++
		if s.position[id] < s.dimensions[id].length {
			return
		}
		s.position[id] = 0
	}
	s.ended = true
}
