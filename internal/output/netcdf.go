package output

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/krigo/krigo/internal/atomicfile"
	"github.com/krigo/krigo/internal/fault"
)

const (
	maxNetCDFCells = math.MaxUint32 / sampleBytes // a variable's record has a 32-bit size
	maxNameLength  = 100
	doubleBytes    = 8
	secondsPerDay  = 86400
)

// netCDF is a file under the CF conventions, with one record a time.
type netCDF struct {
	*Layout
	fields []int
}

func planNetCDF(path string, l *Layout) (plan, error) {
	if l.targets() > maxNetCDFCells {
		return plan{}, fault.Inputf("%s: %d cells, and NetCDF holds %d at one time; write .tif, or use larger cells",
			path, l.targets(), maxNetCDFCells)
	}
	if !slices.IsSortedFunc(l.Times, func(a, b Time) int { return cmp.Or(a.Instant.Compare(b.Instant), cmp.Compare(a.Number, b.Number)) }) {
		return plan{}, fault.Inputf("%s: NetCDF needs its times in order; list target.times from the earliest", path)
	}
	n := netCDF{l, l.columnOrder()}
	return plan{
		paths: []string{path},
		bytes: sampleBytes * float64(l.targets()) * float64(l.steps()*len(n.fields)),
		open:  func(files []*atomicfile.File) (sink, error) { return n.open(files[0]) },
	}, nil
}

func (n netCDF) open(file *atomicfile.File) (sink, error) {
	times, timeUnits := n.timeAxis()
	start := n.header(timeUnits).encode()
	for row := range n.Grid.Rows {
		start = appendDouble(start, n.Grid.Y(row))
	}
	for column := range n.Grid.Columns {
		start = appendDouble(start, n.Grid.X(column))
	}
	if n.EPSG != 0 {
		start = appendWords(start, n.EPSG)
	}
	bandBytes, timeBytes := sampleBytes*int64(n.targets()), int64(doubleBytes*min(1, len(times)))
	recordAt := func(step int) int64 {
		return int64(len(start)) + int64(step)*(timeBytes+int64(len(n.fields))*bandBytes)
	}
	s := &bandSink{layout: n.Layout, fields: n.fields, bigEndian: true, offset: func(position, step int) int64 {
		return recordAt(step) + timeBytes + int64(position)*bandBytes
	}}
	if err := s.start(file, start, recordAt(n.steps())); err != nil {
		return nil, err
	}
	for step, value := range times {
		if _, err := file.WriteAt(appendDouble(nil, value), recordAt(step)); err != nil {
			return nil, failed(file, err)
		}
	}
	return s, nil
}

// timeAxis counts in days where it can, and otherwise in seconds. Plain numbers have no units.
func (n netCDF) timeAxis() (values []float64, units string) {
	if !slices.ContainsFunc(n.Times, func(t Time) bool { return !t.Instant.IsZero() }) {
		for _, t := range n.Times {
			values = append(values, t.Number)
		}
		return values, ""
	}
	unit, seconds := "days", float64(secondsPerDay)
	for _, t := range n.Times {
		if t.Instant.Unix()%secondsPerDay != 0 || t.Instant.Nanosecond() != 0 {
			unit, seconds = "seconds", 1
		}
	}
	for _, t := range n.Times {
		values = append(values, (float64(t.Instant.Unix())+float64(t.Instant.Nanosecond())/1e9)/seconds)
	}
	return values, unit + " since 1970-01-01 00:00:00"
}

func (n netCDF) header(timeUnits string) *cdfHeader {
	y, x := n.axis("Y", "y", "lat", "latitude", "degrees_north"), n.axis("X", "x", "lon", "longitude", "degrees_east")
	y.dimensions, y.size = []int{0}, doubleBytes*int64(n.Grid.Rows)
	x.dimensions, x.size = []int{1}, doubleBytes*int64(n.Grid.Columns)
	h := &cdfHeader{
		records:    len(n.Times),
		dimensions: []cdfDimension{{y.name, n.Grid.Rows}, {x.name, n.Grid.Columns}},
		attributes: []cdfAttribute{textAttribute("Conventions", "CF-1.8"), textAttribute("source", "krigo")},
		variables:  []cdfVariable{y, x},
	}
	if n.EPSG != 0 {
		h.variables = append(h.variables, n.crs())
	}
	dimensions := []int{0, 1}
	if len(n.Times) > 0 {
		dimensions = []int{2, 0, 1}
		h.dimensions = append(h.dimensions, cdfDimension{name: "time"})
		h.variables = append(h.variables, timeVariable(timeUnits))
	}
	h.variables = append(h.variables, n.fieldVariables(dimensions)...)
	return h
}

func (n netCDF) axis(axis, planeName, degreeName, degreeStandardName, degreeUnits string) cdfVariable {
	v := cdfVariable{name: planeName, kind: cdfDouble, attributes: []cdfAttribute{textAttribute("axis", axis)}}
	standardName, units := "projection_"+planeName+"_coordinate", ""
	if n.Geographic {
		v.name, standardName, units = degreeName, degreeStandardName, degreeUnits
	} else if _, known := define(n.EPSG); known {
		units = "m"
	}
	v.attributes = append(v.attributes, textAttribute("standard_name", standardName))
	if units != "" {
		v.attributes = append(v.attributes, textAttribute("units", units))
	}
	return v
}

func timeVariable(units string) cdfVariable {
	attributes := []cdfAttribute{textAttribute("axis", "T"), textAttribute("long_name", "time")}
	if units != "" {
		attributes = append(attributes, textAttribute("standard_name", "time"),
			textAttribute("units", units), textAttribute("calendar", "proleptic_gregorian"))
	}
	return cdfVariable{name: "time", dimensions: []int{2}, attributes: attributes, kind: cdfDouble, size: doubleBytes}
}

func (n netCDF) crs() cdfVariable {
	v := cdfVariable{name: "crs", kind: cdfInt, size: 4}
	if d, known := define(n.EPSG); known {
		v.attributes = d.gridMapping(n.EPSG)
	}
	// GDAL looks srid up in its database; other programs read epsg_code.
	code := fmt.Sprintf("EPSG:%d", n.EPSG)
	v.attributes = append(v.attributes, textAttribute("srid", code), textAttribute("epsg_code", code))
	return v
}

func (n netCDF) fieldVariables(dimensions []int) []cdfVariable {
	var variables []cdfVariable
	taken := uniqueNames{}
	for position, index := range n.fields {
		field := n.Fields[index]
		v := cdfVariable{
			name: taken.claim(variableName(field)), dimensions: dimensions, kind: cdfFloat, size: sampleBytes * int64(n.targets()),
			attributes: []cdfAttribute{
				textAttribute("long_name", field.title()),
				floatAttribute("_FillValue", float32(math.NaN())),
			},
		}
		if n.EPSG != 0 {
			v.attributes = append(v.attributes, textAttribute("grid_mapping", "crs"))
		}
		// In column order a variance follows its prediction.
		if field.Kind == Variance && position > 0 && n.Fields[n.fields[position-1]].Layer == field.Layer {
			prediction := &variables[position-1]
			prediction.attributes = append(prediction.attributes, textAttribute("ancillary_variables", v.name))
		}
		variables = append(variables, v)
	}
	return variables
}

// variableName is the field's name within CF's alphabet. The attribute long_name keeps the layer as it was.
func variableName(field Field) string {
	field.Layer = identifier(field.Layer, "")
	if strings.IndexFunc(field.Layer, unicode.IsLetter) != 0 {
		field.Layer = "v" + field.Layer
	}
	field.Layer = field.Layer[:min(len(field.Layer), maxNameLength)]
	return field.Name()
}
