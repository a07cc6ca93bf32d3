package crs

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// PROJ's names of datums and ellipsoids, each with an EPSG code of degrees that has it.
var (
	projDatums     = map[string]int{"WGS84": WGS84, "NAD83": 4269, "NAD27": 4267, "OSGB36": 4277, "potsdam": 4314}
	projEllipsoids = map[string]int{
		"WGS84": WGS84, "GRS80": 4258, "intl": 4230, "bessel": 4314, "airy": 4277, "clrk66": 4267, "krass": 4284,
		"WGS72": 4322, "aust_SA": 4202,
	}
)

var projParameters = map[string]Parameter{
	"lat_0": Latitude, "lon_0": Longitude, "k": Scale, "k_0": Scale, "x_0": FalseEasting, "y_0": FalseNorthing,
	"lat_1": Parallel1, "lat_ts": Parallel1, "lat_2": Parallel2,
}

// projTerms are the terms of a PROJ string that have not been taken yet.
type projTerms map[string]string

func (t projTerms) take(key string) (value string, given bool) {
	value, given = t[key]
	delete(t, key)
	return value, given
}

// takeNumber leaves a term that is no plain number, such as an angle with minutes.
func (t projTerms) takeNumber(key string) (value float64, given bool) {
	numbers, err := parseNumbers([]string{t[key]})
	if err != nil {
		return 0, false
	}
	delete(t, key)
	return numbers[0], true
}

// parsePROJString gives the method Other if any term is left that it does not understand.
func parsePROJString(text string) (*Definition, error) {
	terms := projTerms{}
	for _, word := range strings.Fields(text) {
		key, value, _ := strings.Cut(strings.TrimPrefix(word, "+"), "=")
		terms[key] = value
	}
	name, _ := terms.take("proj")
	if name == "" || name == "pipeline" || name == "geocent" {
		return nil, errors.New("+proj names no map projection")
	}
	d := &Definition{Name: "unknown", Geographic: slices.Contains([]string{"longlat", "latlong", "lonlat", "latlon"}, name)}
	d.Datum = terms.takeDatum()
	if d.Geographic {
		d.Method = LonLat
	} else {
		d.Unit = terms.takeUnit()
		terms.takeProjection(name, d)
	}
	for _, key := range []string{"no_defs", "wktext", "type", "vunits"} {
		delete(terms, key)
	}
	if len(terms) > 0 {
		d.Method = Other
	}
	return d, nil
}

func (t projTerms) takeDatum() Datum {
	if listed, known := lookUp(projDatums[t["datum"]]); known {
		if terms, err := parseNumbers(strings.Split(t["towgs84"], ",")); err == nil {
			listed.Datum.declare(declaredShift(terms))
		}
		for _, key := range []string{"datum", "ellps", "towgs84"} {
			delete(t, key)
		}
		return listed.Datum
	}
	if t["ellps"] == "" && t["a"] == "" && t["R"] == "" && t["datum"] == "" && t["towgs84"] == "" {
		return wgs84Datum() // as PROJ takes it
	}
	datum := newDatum("unknown", "unknown", 0, 0)
	if listed, known := lookUp(projEllipsoids[t["ellps"]]); known {
		delete(t, "ellps")
		datum = newDatum("unknown", listed.Datum.ellipsoid.ogc, listed.Datum.SemiMajorAxis, listed.Datum.InverseFlattening)
	} else if radius, given := t.takeNumber("R"); given {
		datum.SemiMajorAxis = radius
	} else if a, given := t.takeNumber("a"); given {
		datum.SemiMajorAxis = a
		datum.InverseFlattening, _ = t.takeNumber("rf")
		if b, given := t.takeNumber("b"); given && b != a {
			datum.InverseFlattening = a / (a - b)
		}
	}
	if !(datum.SemiMajorAxis > 0 && datum.InverseFlattening >= 0) {
		t["ellps"] = "not understood"
	}
	if terms, err := parseNumbers(strings.Split(t["towgs84"], ",")); err == nil {
		delete(t, "towgs84")
		datum.shift = declaredShift(terms)
	}
	return datum
}

func (t projTerms) takeUnit() float64 {
	if metres, given := t.takeNumber("to_meter"); given && metres > 0 {
		return metres
	}
	if metres, known := map[string]float64{"m": 1, "km": 1000, "ft": Foot, "us-ft": SurveyFoot}[t["units"]]; known {
		delete(t, "units")
		return metres
	}
	return 1
}

func (t projTerms) takeProjection(name string, d *Definition) {
	if zone, err := strconv.Atoi(t["zone"]); name == "utm" && err == nil && zone >= 1 && zone <= 60 {
		delete(t, "zone")
		_, south := t.take("south")
		d.setUTM(zone, south)
		return
	}
	given := map[Parameter]float64{}
	for _, key := range []string{"lat_0", "lon_0", "k", "k_0", "x_0", "y_0", "lat_ts", "lat_1", "lat_2"} {
		if value, has := t.takeNumber(key); has {
			given[projParameters[key]] = value
		}
	}
	d.Method = findMethod(func(s spellings) bool { return s.proj == name })
	_, hasLatitude := given[Latitude]
	_, hasSecondParallel := given[Parallel2]
	switch {
	case name == "stere" && math.Abs(given[Latitude]) == 90 && given[Latitude]*given[Parallel1] >= 0:
		d.Method = Polar1
	case name == "lcc" && !hasLatitude && !hasSecondParallel:
		given[Latitude] = given[Parallel1]
	case name == "aea" && !hasSecondParallel:
		given[Parallel2] = 0
	case name == "merc" && t["nadgrids"] == "@null" && d.Datum.SemiMajorAxis == wgs84Datum().SemiMajorAxis &&
		d.Datum.InverseFlattening == 0 && given[Parallel1] == 0:
		delete(t, "nadgrids")
		d.Method, d.Datum = WebMercator, wgs84Datum()
	}
	d.settle(given)
}
