package crs

import (
	"math"
	"slices"
	"strings"
)

// Datum ties longitudes and latitudes to the earth.
type Datum struct {
	SemiMajorAxis     float64 // in metres
	InverseFlattening float64 // 0 for a sphere

	code                     int // of EPSG, or 0
	name, degrees, ellipsoid dialects
	shift                    *shift // to WGS 84; nil if none is known
}

// dialects are a name in OGC's WKT and in ESRI's.
type dialects struct{ ogc, esri string }

func inBothDialects(name string) dialects { return dialects{name, name} }

func (d dialects) in(esri bool) string {
	if esri && d.esri != "" {
		return d.esri
	}
	return d.ogc
}

// shift is Helmert's transformation, by the position vector convention.
type shift struct {
	terms    [7]float64 // metres along the axes, arc seconds about them, and parts per million of scale
	accuracy float64    // in metres, as EPSG states it
	assumed  bool       // for a datum surveyed by satellite, which EPSG does not relate to WGS 84
	declared bool       // by the definition itself, which gives no accuracy
}

func declaredShift(terms []float64) *shift {
	s := &shift{declared: true}
	copy(s.terms[:], terms)
	return s
}

// newDatum is the datum of the table with this name and ellipsoid, or else one of its own.
func newDatum(name, ellipsoid string, semiMajorAxis, inverseFlattening float64) Datum {
	d := Datum{
		SemiMajorAxis: semiMajorAxis, InverseFlattening: inverseFlattening,
		name: inBothDialects(name), degrees: inBothDialects("unknown"), ellipsoid: inBothDialects(ellipsoid),
	}
	if isPlaceholder(name) {
		return d
	}
	key := datumKey(name)
	for row := range geographicTable.rows() {
		if datumKey(row[columnDatumName]) != key && datumKey(row[columnDatumESRIName]) != key {
			continue
		}
		if listed := row.geographic().Datum; listed.sameEllipsoid(d) {
			return listed
		}
	}
	for alias := range datumAliasTable.rows() {
		if datumKey(alias[columnName]) != key {
			continue
		}
		for row := range geographicTable.rows() {
			if row[columnDatum] == alias[columnCode] && row.geographic().Datum.sameEllipsoid(d) {
				return row.geographic().Datum
			}
		}
	}
	return d
}

// declare gives the datum a definition's own shift. One that only repeats the table's is passed over, so that
// PROJ stays free to use a better one, such as a grid.
func (d *Datum) declare(declared *shift) {
	const metres, arcSeconds, partsPerMillion = 0.5, 0.02, 0.1 // each moves a point by about half a metre
	for i, tolerance := range [...]float64{metres, metres, metres, arcSeconds, arcSeconds, arcSeconds, partsPerMillion} {
		if d.shift == nil || math.Abs(d.shift.terms[i]-declared.terms[i]) > tolerance {
			d.shift = declared
		}
	}
}

func (d Datum) hasDeclaredShift() bool { return d.shift != nil && d.shift.declared }

func datumKey(name string) string {
	key := strings.TrimSuffix(squeezed(strings.TrimPrefix(name, "D_")), "ensemble")
	if slices.Contains([]string{"worldgeodeticsystem1984", "wgs84"}, key) {
		return "wgs1984"
	}
	return key
}

func wgs84Datum() Datum { return geographicTable.find(WGS84).geographic().Datum }

// isNamed is false for a bare ellipsoid.
func (d Datum) isNamed() bool { return !isPlaceholder(d.name.ogc) }

// sameEllipsoid takes GRS 80 for WGS 84's, since their axes differ by a tenth of a millimetre.
func (d Datum) sameEllipsoid(other Datum) bool {
	return math.Abs(d.SemiMajorAxis-other.SemiMajorAxis) < 0.01 && math.Abs(d.InverseFlattening-other.InverseFlattening) < 1e-4
}

func (d Datum) same(other Datum) bool {
	if d.code != 0 || other.code != 0 {
		return d.code == other.code
	}
	sameShift := d.shift == other.shift || d.shift != nil && other.shift != nil && *d.shift == *other.shift
	sameName := !d.isNamed() && !other.isNamed() || datumKey(d.name.ogc) == datumKey(other.name.ogc)
	return sameShift && sameName && d.sameEllipsoid(other)
}

// passesForWGS84 reports whether a definition gives only a sphere or the ellipsoid of satellite datums. By custom
// its longitudes and latitudes are those of WGS 84.
func (d Datum) passesForWGS84() bool {
	isSphere := d.SemiMajorAxis > 0 && d.InverseFlattening == 0
	return !d.isNamed() && d.shift == nil && (isSphere || d.sameEllipsoid(wgs84Datum()))
}
