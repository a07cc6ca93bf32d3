package output

import (
	"math"

	"github.com/krigo/krigo/internal/read/crs"
)

// cfProjection gives a projection in the terms of appendix F of the CF conventions, or nil if they have none for it.
func cfProjection(d crs.Definition) []cdfAttribute {
	const (
		originLatitude, originLongitude = "latitude_of_projection_origin", "longitude_of_projection_origin"
		centralMeridian, originScale    = "longitude_of_central_meridian", "scale_factor_at_projection_origin"
		parallel, poleLongitude         = "standard_parallel", "straight_vertical_longitude_from_pole"
	)
	p := d.Parameters
	latitude := doubleAttribute(originLatitude, p[crs.Latitude])
	longitude := func(name string) cdfAttribute { return doubleAttribute(name, p[crs.Longitude]) }
	scale := func(name string) cdfAttribute { return doubleAttribute(name, p[crs.Scale]) }
	oneParallel, twoParallels := doubleAttribute(parallel, p[crs.Parallel1]), doubleAttribute(parallel, p[crs.Parallel1], p[crs.Parallel2])
	named := func(name string, attributes ...cdfAttribute) []cdfAttribute {
		return append([]cdfAttribute{
			textAttribute("grid_mapping_name", name),
			doubleAttribute("false_easting", p[crs.FalseEasting]/d.Unit),
			doubleAttribute("false_northing", p[crs.FalseNorthing]/d.Unit),
		}, attributes...)
	}
	switch d.Method {
	case crs.LonLat:
		return []cdfAttribute{textAttribute("grid_mapping_name", "latitude_longitude")}
	case crs.TransverseMercator:
		return named("transverse_mercator", longitude(centralMeridian), latitude, scale("scale_factor_at_central_meridian"))
	case crs.LambertConic1:
		if south, north, found := trueParallels(d); found {
			return named("lambert_conformal_conic", longitude(centralMeridian), latitude, doubleAttribute(parallel, south, north))
		}
	case crs.LambertConic2:
		return named("lambert_conformal_conic", longitude(centralMeridian), latitude, twoParallels)
	case crs.Albers:
		return named("albers_conical_equal_area", longitude(centralMeridian), latitude, twoParallels)
	case crs.LambertAzimuthal:
		return named("lambert_azimuthal_equal_area", longitude(originLongitude), latitude)
	case crs.AzimuthalEquidistant:
		return named("azimuthal_equidistant", longitude(originLongitude), latitude)
	case crs.Mercator1:
		return named("mercator", longitude(originLongitude), scale(originScale))
	case crs.Mercator2, crs.WebMercator:
		return named("mercator", longitude(originLongitude), oneParallel)
	case crs.Polar1:
		return named("polar_stereographic", longitude(poleLongitude), latitude, scale(originScale))
	case crs.Polar2:
		return named("polar_stereographic", longitude(poleLongitude), doubleAttribute(originLatitude, math.Copysign(90, p[crs.Parallel1])), oneParallel)
	case crs.ObliqueStereographic: // CF has only the direct form, which is close; crs_wkt is exact
		return named("stereographic", longitude(originLongitude), latitude, scale(originScale))
	case crs.ObliqueMercator:
		if p[crs.Skew] == p[crs.Azimuth] {
			return named("oblique_mercator", longitude(originLongitude), latitude, scale(originScale),
				// Readers differ in the name that they look for.
				doubleAttribute("azimuth_of_central_line", p[crs.Azimuth]), doubleAttribute("azimuth", p[crs.Azimuth]))
		}
	case crs.CylindricalEqualArea:
		return named("lambert_cylindrical_equal_area", longitude(centralMeridian), oneParallel)
	case crs.Sinusoidal:
		return named("sinusoidal", longitude(originLongitude))
	}
	return nil
}

// trueParallels finds where a cone with a scale at one parallel has the scale 1, since CF describes it by those.
func trueParallels(d crs.Definition) (south, north float64, found bool) {
	origin, scale := d.Parameters[crs.Latitude], d.Parameters[crs.Scale]
	if scale >= 1 {
		return origin, origin, scale == 1
	}
	var eccentricity float64
	if f := 1 / d.Datum.InverseFlattening; f < 1 {
		eccentricity = math.Sqrt(f * (2 - f))
	}
	// The logarithm of the scale, but for a constant (Snyder 1987, chapter 15).
	logScale := func(latitude float64) float64 {
		sine, cosine := math.Sincos(latitude * math.Pi / 180)
		isometric := math.Atanh(sine) - eccentricity*math.Atanh(eccentricity*sine)
		return -math.Sin(origin*math.Pi/180)*isometric - math.Log(cosine/math.Sqrt(1-eccentricity*eccentricity*sine*sine))
	}
	bisect := func(inside, outside float64) float64 {
		for range 60 {
			if middle := (inside + outside) / 2; logScale(middle)-logScale(origin) < -math.Log(scale) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	return bisect(origin, -90), bisect(origin, 90), true
}

// gridMapping describes a CRS for every kind of reader. It is whole if CF has terms for it.
func gridMapping(system crs.CRS) (attributes []cdfAttribute, whole bool) {
	d, _ := system.Definition()
	attributes = cfProjection(d)
	whole = attributes != nil
	switch {
	case !whole:
	case d.Method == crs.WebMercator || d.Datum.InverseFlattening == 0:
		attributes = append(attributes, doubleAttribute("earth_radius", d.Datum.SemiMajorAxis))
	default:
		attributes = append(attributes,
			doubleAttribute("semi_major_axis", d.Datum.SemiMajorAxis), doubleAttribute("inverse_flattening", d.Datum.InverseFlattening))
	}
	if wkt, ok := system.WKT(); ok {
		// GDAL prefers CF's terms to crs_wkt where the two differ, but not to its own spatial_ref.
		attributes = append(attributes, textAttribute("crs_wkt", wkt), textAttribute("spatial_ref", wkt))
	}
	if system.EPSG() != 0 {
		attributes = append(attributes, textAttribute("srid", system.Text()), textAttribute("epsg_code", system.Text()))
	}
	return attributes, whole
}

// lengthUnits names, as UDUNITS does, the unit of projected coordinates and of the third one. It is "1" if unknown.
func lengthUnits(system crs.CRS) string {
	d, known := system.Definition()
	switch {
	case system.IsGeographic() || d.Unit == 1:
		return "m"
	case !known:
		return "1"
	case math.Abs(d.Unit/crs.SurveyFoot-1) < 1e-9:
		return "US_survey_foot"
	case d.Unit == crs.Foot:
		return "ft"
	case d.Unit == 1000:
		return "km"
	}
	return Number(d.Unit) + " m"
}
