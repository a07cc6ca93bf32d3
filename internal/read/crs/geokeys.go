package crs

import (
	"cmp"
	"math"
	"strings"
)

// The keys of GeoTIFF 1.1 that describe a CRS.
const (
	KeyModelType         = 1024
	KeyCitation          = 1026
	KeyGeographicCode    = 2048
	keyDatum             = 2050
	keyPrimeMeridian     = 2051
	keyAngularUnit       = 2054
	keyEllipsoid         = 2056
	keySemiMajorAxis     = 2057
	keySemiMinorAxis     = 2058
	keyInverseFlattening = 2059
	keyMeridianLongitude = 2061
	keyToWGS84           = 2062
	KeyProjectedCode     = 3072
	KeyProjectedCitation = 3073
	keyProjection        = 3074
	keyMethod            = 3075
	keyLinearUnit        = 3076
	keyLinearUnitSize    = 3077
)

// The values of KeyModelType, and the code of whatever the file itself defines.
const (
	ModelProjected  = 1
	ModelGeographic = 2
	UserDefined     = 32767
)

// CitedWKT starts a citation that holds a whole definition, as ArcGIS and GDAL write it.
const CitedWKT = "ESRI PE String = "

// parameterKeys lists for each parameter the keys at the natural origin, the false origin and the centre.
var parameterKeys = [parameterCount][]int{
	Latitude: {3081, 3085, 3089}, Longitude: {3080, 3084, 3088, 3095}, Scale: {3092, 3093},
	FalseEasting: {3082, 3086, 3090}, FalseNorthing: {3083, 3087, 3091},
	Parallel1: {3078}, Parallel2: {3079}, Azimuth: {3094}, Skew: {3096},
}

// GeoKeys are the keys of a GeoTIFF, by their number.
type GeoKeys struct {
	Numbers map[int][]float64
	Texts   map[int]string
}

func (k GeoKeys) number(key int) float64 {
	if values := k.Numbers[key]; len(values) > 0 && !math.IsNaN(values[0]) && !math.IsInf(values[0], 0) {
		return values[0]
	}
	return 0
}

// code is 0 for a key that is absent or user-defined.
func (k GeoKeys) code(key int) int {
	if code := k.number(key); code >= minCode && code <= maxCode {
		return int(code)
	}
	return 0
}

// FromGeoKeys reads the CRS of a GeoTIFF. If it is not complete, the keys define a rare projection: the system then
// differs from all others, and cannot be transformed.
func FromGeoKeys(k GeoKeys) (c CRS, complete bool) {
	model := k.number(KeyModelType)
	if code := k.code(KeyProjectedCode); code != 0 && model != ModelGeographic {
		// The file's own unit overrules that of the code.
		d, known := lookUp(code)
		if unit := k.linearUnit(); known && d.Method != Other && unit != 0 && math.Abs(unit/d.Unit-1) > 1e-9 {
			d.Unit = unit
			d.Name += " in " + unitName(unit, false)
			d.esriName = ""
			return d.asCRS(d.wkt(false, 0)), true
		}
		return FromEPSG(code), true
	}
	if code := k.code(KeyGeographicCode); code != 0 && model == ModelGeographic {
		return CRS{code: code, geographic: true}, true
	}
	for _, key := range []int{KeyProjectedCitation, KeyCitation} {
		if _, text, cited := strings.Cut(k.Texts[key], CitedWKT); cited {
			if c, err := Read(text); err == nil {
				return c, true
			}
		}
	}
	isProjected := model != ModelGeographic && (k.number(keyMethod) != 0 || k.code(keyProjection) != 0)
	if model != ModelGeographic && !isProjected {
		return CRS{}, true
	}
	datum, inPlainDegrees := k.datum()
	d := Definition{Name: "unknown", Geographic: !isProjected, Datum: datum, Method: LonLat}
	if isProjected {
		k.readProjection(&d)
	}
	if !inPlainDegrees {
		d.Method = Other
	}
	return d.asCRS(d.wkt(false, 0)), d.Method != Other
}

// linearUnit is in metres: 0 if the file gives none, or a rare one.
func (k GeoKeys) linearUnit() float64 {
	listed := map[int]float64{9001: 1, 9002: Foot, 9003: SurveyFoot, 9036: 1000}[k.code(keyLinearUnit)]
	return cmp.Or(listed, max(0, k.number(keyLinearUnitSize)))
}

func (k GeoKeys) datum() (datum Datum, inPlainDegrees bool) {
	const greenwich, degree, degreeInAnyForm = 8901, 9102, 9122
	if listed, known := lookUp(k.code(KeyGeographicCode)); known {
		return listed.Datum, listed.Method == LonLat
	}
	unit := cmp.Or(k.code(keyAngularUnit), degree)
	inPlainDegrees = cmp.Or(k.code(keyPrimeMeridian), greenwich) == greenwich && k.number(keyMeridianLongitude) == 0 &&
		(unit == degree || unit == degreeInAnyForm)
	a, b := k.number(keySemiMajorAxis), k.number(keySemiMinorAxis)
	datum = newDatum("unknown", "unknown", a, max(0, k.number(keyInverseFlattening)))
	if b > 0 && b < a {
		datum.InverseFlattening = a / (a - b)
	}
	for r := range geographicTable.rows() {
		if r.integer(columnDatum) == k.code(keyDatum) {
			return r.geographic().Datum, inPlainDegrees && r.method() == LonLat
		}
		if r.integer(columnEllipsoid) == k.code(keyEllipsoid) {
			datum = newDatum("unknown", r[columnEllipsoidName], r.number(columnSemiMajorAxis), r.number(columnInverseFlattening))
		}
	}
	if terms := k.Numbers[keyToWGS84]; len(terms) > 0 {
		datum.shift = declaredShift(terms)
	}
	if datum.SemiMajorAxis <= 0 { // GDAL too takes this ellipsoid when a file names none
		standard := wgs84Datum()
		datum.SemiMajorAxis, datum.InverseFlattening = standard.SemiMajorAxis, standard.InverseFlattening
	}
	return datum, inPlainDegrees
}

func (k GeoKeys) readProjection(d *Definition) {
	const northernZones, southernZones = 16000, 16100 // of UTM
	d.Name = cmp.Or(k.Texts[KeyCitation], k.Texts[KeyProjectedCitation], d.Name)
	d.Unit = cmp.Or(k.linearUnit(), 1)
	projection := k.code(keyProjection)
	if zone := projection % 100; zone >= 1 && zone <= 60 && (projection-zone == northernZones || projection-zone == southernZones) {
		d.setUTM(zone, projection > southernZones)
	} else {
		method := int(k.number(keyMethod))
		d.Method = findMethod(func(s spellings) bool { return s.geoTIFF == method })
		d.settle(k.parameters(d.Unit))
	}
	if k.linearUnit() == 0 && k.code(keyLinearUnit) != 0 {
		d.Method = Other
	}
}

func (k GeoKeys) parameters(unit float64) map[Parameter]float64 {
	given := map[Parameter]float64{}
	for p, keys := range parameterKeys {
		for _, key := range keys {
			if k.Numbers[key] != nil {
				given[Parameter(p)] = cmp.Or(given[Parameter(p)], k.number(key))
			}
		}
	}
	given[FalseEasting] *= unit
	given[FalseNorthing] *= unit
	return given
}
