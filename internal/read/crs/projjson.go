package crs

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
)

// object is part of a document in PROJJSON.
type object map[string]any

// axis is one of a system's two.
type axis struct {
	Name         string `json:"name"`
	Abbreviation string `json:"abbreviation"`
	Direction    string `json:"direction"`
	Unit         any    `json:"unit"`
	Meridian     object `json:"meridian,omitempty"`
}

// PROJJSON spells the system as GeoParquet wants it. A rare projection, or a shift of its own, takes PROJ.
func (c CRS) PROJJSON() (text string, ok bool) {
	if text, ok := c.wktByPROJ(projJSON); ok {
		return text, true
	}
	return c.ownPROJJSON()
}

func (c CRS) ownPROJJSON() (text string, ok bool) {
	d, known := c.Definition()
	if !known || d.Method == Other || d.Datum.hasDeclaredShift() {
		return "", false
	}
	system := d.geographicJSON()
	if !d.Geographic {
		system = object{
			"type": "ProjectedCRS", "name": d.Name, "base_crs": system, "conversion": d.conversionJSON(),
			"coordinate_system": object{"subtype": "Cartesian", "axis": d.axisList()},
		}
	}
	if c.code != 0 {
		system["id"] = object{"authority": "EPSG", "code": horizontalCode(c.code)}
	} else {
		system["remarks"] = d.wkt(false, 0)
	}
	document, err := json.Marshal(system)
	return string(document), err == nil
}

func (d *Definition) geographicJSON() object {
	ellipsoid := object{"name": d.Datum.ellipsoid.ogc, "radius": d.Datum.SemiMajorAxis}
	if d.Datum.InverseFlattening != 0 {
		ellipsoid = object{"name": d.Datum.ellipsoid.ogc, "semi_major_axis": d.Datum.SemiMajorAxis, "inverse_flattening": d.Datum.InverseFlattening}
	}
	name := strings.ReplaceAll(d.Datum.name.ogc, "_", " ")
	if name == "WGS 1984" {
		name = "World Geodetic System 1984"
	}
	return object{
		"type": "GeographicCRS", "name": d.Datum.degrees.ogc,
		"datum":             object{"type": "GeodeticReferenceFrame", "name": name, "ellipsoid": ellipsoid},
		"coordinate_system": object{"subtype": "ellipsoidal", "axis": (&Definition{Geographic: true}).axisList()},
	}
}

// usualAxes are those that WKT implies.
const usualAxes = "Easting,east Northing,north"

// axisList is in the order of EPSG.
func (d *Definition) axisList() (axes []axis) {
	if d.Geographic {
		return []axis{{"Latitude", "Lat", "north", "degree", nil}, {"Longitude", "Lon", "east", "degree", nil}}
	}
	for entry := range strings.FieldsSeq(cmp.Or(d.axes, usualAxes)) {
		name, direction, _ := strings.Cut(entry, ",")
		axes = append(axes, axis{name, name[:1], direction, object{"type": "LinearUnit", "name": unitName(d.Unit, false), "conversion_factor": d.Unit}, nil})
	}
	if axes[0].Direction == axes[1].Direction { // about a pole, each runs along a meridian
		for i, a := range axes {
			turn := 0.0
			if a.Name == "Easting" {
				turn = 90
			} else if a.Direction == "south" {
				turn = 180
			}
			axes[i].Meridian = object{"longitude": 0 - math.Remainder(-d.Parameters[Longitude]-turn, 360)}
		}
	}
	return axes
}

func (d *Definition) conversionJSON() object {
	names := [parameterCount]string{
		"Latitude of natural origin", "Longitude of natural origin", "Scale factor at natural origin", "False easting", "False northing",
		"Latitude of 1st standard parallel", "Latitude of 2nd standard parallel", "Azimuth of initial line", "Angle from Rectified to Skew Grid",
	}
	used := d.Method.parameters()
	switch d.Method {
	case LambertConic2, Albers:
		copy(names[:], []string{"Latitude of false origin", "Longitude of false origin", "", "Easting at false origin", "Northing at false origin"})
	case ObliqueMercator:
		copy(names[:], []string{"Latitude of projection centre", "Longitude of projection centre", "Scale factor on initial line",
			"Easting at projection centre", "Northing at projection centre"})
	case Polar2:
		names[Longitude], names[Parallel1] = "Longitude of origin", "Latitude of standard parallel"
	case WebMercator, Mercator1:
		used = append(used, Latitude)
	}
	var parameters []object
	for _, p := range used {
		unit := "degree"
		switch p {
		case FalseEasting, FalseNorthing:
			unit = "metre"
		case Scale:
			unit = "unity"
		}
		parameters = append(parameters, object{"name": names[p], "value": d.Parameters[p], "unit": unit})
	}
	return object{"name": d.Name, "method": object{"name": methods[d.Method].epsg}, "parameters": parameters}
}
