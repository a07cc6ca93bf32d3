package crs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The units of length that are met in practice, in metres.
const (
	Foot       = 0.3048
	SurveyFoot = 1200.0 / 3937 // of the United States
)

// WKT spells the system in well-known text, of version 1 where it can be. For a rare projection that takes PROJ.
func (c CRS) WKT() (text string, ok bool) {
	if startsLikeWKT(c.text) {
		return c.text, true
	}
	if d, known := c.Definition(); known && d.Method != Other {
		return d.wkt(false, horizontalCode(c.code)), true
	}
	if text, ok := c.wktByPROJ(projWKT1); ok {
		return text, true
	}
	return c.wktByPROJ(projWKT2)
}

// PRJ is the content of a .prj file: ESRI's dialect where that has the projection, and otherwise OGC's.
func (c CRS) PRJ() (text string, ok bool) {
	d, known := c.Definition()
	// ESRI's dialect has no place for a shift.
	hasOwnShift := d.Datum.hasDeclaredShift()
	if known && !hasOwnShift && (d.Method == LonLat || methods[d.Method].esri != "") {
		return d.wkt(true, 0), true
	}
	if !hasOwnShift {
		if text, ok := c.wktByPROJ(projWKTESRI); ok {
			return text, true
		}
	}
	return c.WKT()
}

func (c CRS) wktByPROJ(dialect int32) (text string, ok bool) {
	if c.IsZero() {
		return "", false
	}
	library, err := loadPROJ()
	if err != nil {
		return "", false
	}
	return library.wkt(c.forPROJ(), dialect)
}

// wkt writes version 1. The code may be 0.
func (d *Definition) wkt(esri bool, code int) string {
	name := func(n dialects) string {
		return `"` + strings.ReplaceAll(cmp.Or(n.in(esri), "unknown"), `"`, "'") + `"`
	}
	datum := d.Datum
	toWGS84 := ""
	if datum.hasDeclaredShift() {
		toWGS84 = ",TOWGS84[" + wktNumbers(datum.shift.terms[:]...) + "]"
	}
	text := fmt.Sprintf(`GEOGCS[%s,DATUM[%s,SPHEROID[%s,%s]%s],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]`,
		name(datum.degrees), name(datum.name), name(datum.ellipsoid), wktNumbers(datum.SemiMajorAxis, datum.InverseFlattening), toWGS84)
	if !d.Geographic {
		text = fmt.Sprintf("PROJCS[%s,%s],%s", name(dialects{d.Name, d.esriName}), text, d.projectionWKT(esri))
	}
	if code != 0 && !d.Geographic && d.axes != usualAxes { // a reader that assumes others than EPSG's rejects the code
		for _, axis := range d.axisList() {
			text += fmt.Sprintf(`,AXIS["%s",%s]`, axis.Name, strings.ToUpper(axis.Direction))
		}
	}
	if code != 0 {
		text += fmt.Sprintf(`,AUTHORITY["EPSG","%d"]`, code)
	}
	return text + "]"
}

func (d *Definition) projectionWKT(esri bool) string {
	method := methods[d.Method].ogc
	if esri {
		method = methods[d.Method].esri
	}
	names := [parameterCount]string{
		"Latitude_Of_Origin", "Central_Meridian", "Scale_Factor", "False_Easting", "False_Northing",
		"Standard_Parallel_1", "Standard_Parallel_2", "Azimuth", "Rectified_Grid_Angle",
	}
	values, used, extension := d.Parameters, d.Method.parameters(), ""
	switch {
	case esri && d.Method == LambertConic1:
		used, values[Parallel1] = slices.Insert(used, 3, Parallel1), values[Latitude]
	case esri && d.Method == WebMercator:
		used, names[Azimuth] = append(used, Parallel1, Azimuth), "Auxiliary_Sphere_Type" // both are 0
	case esri:
	case d.Method == WebMercator:
		method, used, values[Scale] = methods[Mercator1].ogc, append(used, Scale), 1
		extension = fmt.Sprintf(`,EXTENSION["PROJ4","+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=%g +x_0=%g +y_0=%g +k=1 `+
			`+units=m +nadgrids=@null +wktext +no_defs"]`, values[Longitude], values[FalseEasting], values[FalseNorthing])
	case d.Method == Polar2:
		names[Parallel1] = names[Latitude]
	case slices.Contains([]Method{Albers, LambertAzimuthal, ObliqueMercator, AzimuthalEquidistant, Sinusoidal}, d.Method):
		names[Latitude], names[Longitude] = "Latitude_Of_Center", "Longitude_Of_Center"
	}
	for _, p := range []Parameter{FalseEasting, FalseNorthing} {
		values[p] = math.Round(values[p]/d.Unit*1e7) / 1e7 // undoes the rounding of the way to metres
	}
	text := `PROJECTION["` + method + `"]`
	for _, p := range used {
		name := names[p]
		if !esri {
			name = strings.ToLower(name)
		}
		text += fmt.Sprintf(`,PARAMETER["%s",%s]`, name, wktNumbers(values[p]))
	}
	return fmt.Sprintf(`%s,UNIT["%s",%s]%s`, text, unitName(d.Unit, esri), wktNumbers(d.Unit), extension)
}

func unitName(metres float64, esri bool) string {
	for size, name := range map[float64]dialects{
		1: {"metre", "Meter"}, Foot: {"foot", "Foot"}, SurveyFoot: {"US survey foot", "Foot_US"}, 1000: {"kilometre", "Kilometer"},
	} {
		if math.Abs(metres/size-1) < 1e-9 {
			return name.in(esri)
		}
	}
	return "unknown"
}

// wktNumbers writes 15 digits, and always a decimal point.
func wktNumbers(values ...float64) string {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = strconv.FormatFloat(value, 'G', 15, 64)
		if !strings.ContainsAny(words[i], ".E") {
			words[i] += ".0"
		}
	}
	return strings.Join(words, ",")
}
