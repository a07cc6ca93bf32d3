package output

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/krigo/krigo/internal/base/version"
)

func (n netCDF) header(timeUnits string) *cdfHeader {
	h := &cdfHeader{records: len(n.Times), attributes: []cdfAttribute{
		textAttribute("Conventions", "CF-1.8"),
		textAttribute("title", "Maps of "+printable(n.Fields[n.fields[0]].Layer)),
		textAttribute("source", "krigo"),
		textAttribute("history", "Interpolated from point data by krigo "+version.String()),
	}}
	y := h.addAxis(n.mapAxis("y", "lat", "latitude", "degrees_north"), n.Grid.Rows)
	x := h.addAxis(n.mapAxis("x", "lon", "longitude", "degrees_east"), n.Grid.Columns)
	dimensions := []int{y, x}
	if len(n.Levels) > 0 {
		dimensions = []int{h.addAxis(n.levelAxis(), len(n.Levels)), y, x}
	}
	if !n.CRS.IsZero() {
		attributes, _ := gridMapping(n.CRS)
		h.variables = append(h.variables, cdfVariable{name: "crs", kind: cdfInt, size: 4, attributes: attributes})
	}
	if len(n.Times) > 0 {
		dimensions = append([]int{h.addAxis(n.timeVariable(timeUnits), 0)}, dimensions...)
	}
	h.variables = append(h.variables, n.fieldVariables(dimensions)...)
	return h
}

// addAxis adds a dimension with its coordinates, and returns its number. That of the records has the length 0.
func (h *cdfHeader) addAxis(v cdfVariable, length int) int {
	dimension := len(h.dimensions)
	v.dimensions, v.kind, v.size = []int{dimension}, cdfDouble, doubleBytes*int64(max(1, length))
	h.dimensions = append(h.dimensions, cdfDimension{v.name, length})
	h.variables = append(h.variables, v)
	return dimension
}

func (n netCDF) mapAxis(planeName, degreeName, degreeStandardName, degreeUnits string) cdfVariable {
	name, standardName, units := planeName, "projection_"+planeName+"_coordinate", lengthUnits(n.CRS)
	if n.Geographic {
		name, standardName, units = degreeName, degreeStandardName, degreeUnits
	}
	v := cdfVariable{name: name, attributes: []cdfAttribute{
		textAttribute("axis", strings.ToUpper(planeName)), textAttribute("standard_name", standardName),
	}}
	if units != "1" { // a length of unknown unit is not a pure number
		v.attributes = append(v.attributes, textAttribute("units", units))
	}
	return v
}

func (n netCDF) levelAxis() cdfVariable {
	units := lengthUnits(cmp.Or(n.DataCRS, n.CRS))
	if n.Geographic && n.CRS.IsZero() {
		units = "m"
	}
	positive := "up"
	if n.ZDown {
		positive = "down"
	}
	return cdfVariable{name: "z", attributes: []cdfAttribute{
		textAttribute("axis", "Z"), textAttribute("positive", positive),
		textAttribute("long_name", cmp.Or(printable(n.Z), "z")), textAttribute("units", units),
	}}
}

// nominalUnits are for times that are plain numbers, since in CF every time counts from a date. UDUNITS reads SINCE
// in any case, while xarray makes dates only of the lower one, and so goes on showing the user's own numbers.
const nominalUnits = "days SINCE 1970-01-01 00:00:00"

// timeVariable takes empty units for plain numbers.
func (n netCDF) timeVariable(units string) cdfVariable {
	v := cdfVariable{name: "time", attributes: []cdfAttribute{
		textAttribute("axis", "T"), textAttribute("long_name", "time"), textAttribute("standard_name", "time"),
		textAttribute("units", cmp.Or(units, nominalUnits)), textAttribute("calendar", "proleptic_gregorian"),
	}}
	if units == "" {
		v.attributes = append(v.attributes, textAttribute("comment", "The data's own plain numbers. The unit and the date are nominal."))
	}
	return v
}

func (n netCDF) fieldVariables(dimensions []int) []cdfVariable {
	var variables []cdfVariable
	taken := uniqueNames{}
	for position, index := range n.fields {
		field := n.Fields[index]
		v := cdfVariable{
			name: taken.claim(variableName(field)), dimensions: dimensions, kind: cdfFloat, size: n.volumeBytes(),
			attributes: []cdfAttribute{textAttribute("long_name", field.title()), floatAttribute("_FillValue", float32(math.NaN()))},
		}
		if !n.CRS.IsZero() {
			v.attributes = append(v.attributes, textAttribute("grid_mapping", "crs"))
		}
		if field.Kind.IsProbability() {
			v.attributes = append(v.attributes, textAttribute("units", "1"))
		}
		if field.Kind == Class {
			v.attributes = append(v.attributes, flagAttributes(field.Classes)...)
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

// flagAttributes names classes within CF's alphabet, and beside that as they are.
func flagAttributes(classes []string) []cdfAttribute {
	var values []float32
	var meanings []string
	var attributes []cdfAttribute
	taken := uniqueNames{}
	for i, class := range classes {
		values = append(values, float32(i))
		meanings = append(meanings, taken.claim(cmp.Or(identifier(class, "-.+@"), "_")))
		attributes = append(attributes, textAttribute("class_"+strconv.Itoa(i), printable(class)))
	}
	return append(attributes, floatAttribute("flag_values", values...), textAttribute("flag_meanings", strings.Join(meanings, " ")))
}

// variableName is the field's name with its layer and class in CF's alphabet. The attribute long_name keeps them as
// they were. The number in a name such as zinc_q0.05 stays, so that it is that of the column.
func variableName(field Field) string {
	field.Layer = identifier(field.Layer, "")
	if strings.IndexFunc(field.Layer, unicode.IsLetter) != 0 {
		field.Layer = "v" + field.Layer
	}
	field.Layer = field.Layer[:min(len(field.Layer), maxNameLength)]
	field.Label = identifier(field.Label, "")
	field.Label = field.Label[:min(len(field.Label), maxNameLength)]
	return field.Name()
}
