package output

import (
	"fmt"
	"strings"
)

type datum struct {
	esri, ogc         datumNames
	inverseFlattening float64
}

// datumNames differ between ESRI's dialect of WKT and OGC's.
type datumNames struct{ degrees, datum, ellipsoid, utmZone string }

const semiMajorAxis = 6378137.0

// definition spells out a CRS, for the formats where a code is not enough.
type definition struct {
	datum
	zone  int // of UTM; 0 for degrees
	south bool
}

// define knows the degrees and the UTM zones of WGS 84, ETRS89 and NAD83. All of EPSG would take a database.
func define(epsg int) (d definition, known bool) {
	wgs84 := datum{
		datumNames{"GCS_WGS_1984", "D_WGS_1984", "WGS_1984", "WGS_1984_UTM_Zone_"},
		datumNames{"WGS 84", "WGS_1984", "WGS 84", "WGS 84 / UTM zone "}, 298.257223563,
	}
	etrs89 := datum{
		datumNames{"GCS_ETRS_1989", "D_ETRS_1989", "GRS_1980", "ETRS_1989_UTM_Zone_"},
		datumNames{"ETRS89", "European_Terrestrial_Reference_System_1989", "GRS 1980", "ETRS89 / UTM zone "}, 298.257222101,
	}
	nad83 := datum{
		datumNames{"GCS_North_American_1983", "D_North_American_1983", "GRS_1980", "NAD_1983_UTM_Zone_"},
		datumNames{"NAD83", "North_American_Datum_1983", "GRS 1980", "NAD83 / UTM zone "}, 298.257222101,
	}
	switch {
	case epsg == 4326:
		return definition{datum: wgs84}, true
	case epsg == 4258:
		return definition{datum: etrs89}, true
	case epsg == 4269:
		return definition{datum: nad83}, true
	case epsg >= 32601 && epsg <= 32660, epsg >= 32701 && epsg <= 32760:
		return definition{wgs84, epsg % 100, epsg > 32700}, true
	case epsg >= 25828 && epsg <= 25837:
		return definition{etrs89, epsg % 100, false}, true
	case epsg >= 26901 && epsg <= 26923:
		return definition{nad83, epsg % 100, false}, true
	}
	return definition{}, false
}

func (d definition) centralMeridian() float64 { return float64(6*d.zone - 183) }

func (d definition) falseNorthing() float64 {
	if d.south {
		return 10_000_000
	}
	return 0
}

// esriWKT is the content of a .prj file.
func (d definition) esriWKT() string { return d.wkt(d.esri) }

// ogcWKT ends in the code, which ESRI's dialect has no place for.
func (d definition) ogcWKT(epsg int) string {
	return fmt.Sprintf(`%s,AUTHORITY["EPSG","%d"]]`, strings.TrimSuffix(d.wkt(d.ogc), "]"), epsg)
}

func (d definition) wkt(names datumNames) string {
	degrees := fmt.Sprintf(`GEOGCS["%s",DATUM["%s",SPHEROID["%s",%.1f,%s]],PRIMEM["Greenwich",0.0],`+
		`UNIT["Degree",0.0174532925199433]]`, names.degrees, names.datum, names.ellipsoid, semiMajorAxis, Number(d.inverseFlattening))
	if d.zone == 0 {
		return degrees
	}
	hemisphere := "N"
	if d.south {
		hemisphere = "S"
	}
	return fmt.Sprintf(`PROJCS["%s%d%s",%s,PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],`+
		`PARAMETER["False_Northing",%.1f],PARAMETER["Central_Meridian",%.1f],PARAMETER["Scale_Factor",0.9996],`+
		`PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`,
		names.utmZone, d.zone, hemisphere, degrees, d.falseNorthing(), d.centralMeridian())
}

// gridMapping is the CRS in the terms of appendix F of the CF conventions.
func (d definition) gridMapping(epsg int) []cdfAttribute {
	attributes := []cdfAttribute{textAttribute("grid_mapping_name", "latitude_longitude")}
	if d.zone != 0 {
		attributes = []cdfAttribute{
			textAttribute("grid_mapping_name", "transverse_mercator"),
			doubleAttribute("longitude_of_central_meridian", d.centralMeridian()),
			doubleAttribute("latitude_of_projection_origin", 0),
			doubleAttribute("scale_factor_at_central_meridian", 0.9996),
			doubleAttribute("false_easting", 500_000),
			doubleAttribute("false_northing", d.falseNorthing()),
		}
	}
	return append(attributes,
		doubleAttribute("semi_major_axis", semiMajorAxis),
		doubleAttribute("inverse_flattening", d.inverseFlattening),
		textAttribute("crs_wkt", d.ogcWKT(epsg)))
}
