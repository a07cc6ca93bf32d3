package crs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const radiansPerDegree = math.Pi / 180

// parameterNames has the squeezed names of OGC's, ESRI's and EPSG's dialects.
var parameterNames = [parameterCount][]string{
	Latitude: {"latitudeoforigin", "latitudeofcenter", "latitudeofnaturalorigin", "latitudeoffalseorigin", "latitudeofprojectioncentre"},
	Longitude: {"centralmeridian", "longitudeofcenter", "longitudeofnaturalorigin", "longitudeoffalseorigin", "longitudeoforigin",
		"longitudeofprojectioncentre"},
	Scale:         {"scalefactor", "scalefactoratnaturalorigin", "scalefactoroninitialline", "scalefactoratprojectioncentre"},
	FalseEasting:  {"falseeasting", "eastingatfalseorigin", "eastingatprojectioncentre"},
	FalseNorthing: {"falsenorthing", "northingatfalseorigin", "northingatprojectioncentre"},
	Parallel1:     {"standardparallel1", "latitudeof1ststandardparallel", "latitudeofstandardparallel"},
	Parallel2:     {"standardparallel2", "latitudeof2ndstandardparallel"},
	Azimuth:       {"azimuth", "azimuthofinitialline", "azimuthatprojectioncentre"},
	Skew:          {"rectifiedgridangle", "anglefromrectifiedtoskewgrid"},
}

var furtherMethodNames = map[string]Method{
	"gausskruger": TransverseMercator, "behrmann": CylindricalEqualArea,
	"stereographicnorthpole": Polar2, "stereographicsouthpole": Polar2,
}

// parseWKT reads versions 1 and 2, and ESRI's dialect. What follows the first system is ESRI's vertical one.
func parseWKT(text string) (d *Definition, claimed int, err error) {
	root, _, err := parseNode(text, 0)
	if err != nil {
		return nil, 0, err
	}
	var declared *shift
	for root.is("COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS") && len(root.children) > 0 {
		if root.is("BOUNDCRS") {
			declared = abridgedShift(root)
		}
		root = root.children[0]
	}
	switch {
	case root.is("LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"):
		return nil, 0, nil
	case root.is("GEOGCS", "GEOGCRS", "GEOGRAPHICCRS"),
		root.is("GEODCRS", "GEODETICCRS") && strings.EqualFold(root.child("CS").text(0), "ellipsoidal"):
		d, err = geographicFromWKT(root)
	case root.is("PROJCS", "PROJCRS", "PROJECTEDCRS"):
		d, err = projectedFromWKT(root)
	default:
		err = fmt.Errorf("a %.30s has no map coordinates", root.keyword)
	}
	if err != nil {
		return nil, 0, err
	}
	if declared != nil {
		d.Datum.declare(declared)
	}
	return d, claimedCode(root), nil
}

func claimedCode(system *node) int {
	for _, id := range system.all("AUTHORITY", "ID") {
		code, err := strconv.Atoi(id.text(1))
		if err == nil && strings.EqualFold(id.text(0), "EPSG") && code >= minCode && code <= maxCode {
			return code
		}
	}
	return 0
}

// abridgedShift is version 2's form of TOWGS84. It is nil for any other kind of transformation.
func abridgedShift(bound *node) *shift {
	transformation := bound.child("ABRIDGEDTRANSFORMATION")
	method := squeezed(transformation.child("METHOD").text(0))
	target := bound.child("TARGETCRS").child("GEOGCRS", "GEODCRS")
	if squeezed(target.text(0)) != "wgs84" || !strings.HasPrefix(method, "positionvector") && !strings.HasPrefix(method, "geocentrictranslations") {
		return nil
	}
	var terms []float64
	for _, parameter := range transformation.all("PARAMETER") {
		terms = append(terms, parameter.number(1))
	}
	if len(terms) == 7 {
		terms[6] = (terms[6] - 1) * 1e6
	}
	if slices.ContainsFunc(terms, math.IsNaN) {
		return nil
	}
	return declaredShift(terms)
}

// unitOf gives a node's unit in metres, radians or as a ratio.
func unitOf(n *node, otherwise float64) float64 {
	for _, holder := range []*node{n, n.child("AXIS")} {
		if unit := holder.child("UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"); unit != nil {
			return unit.number(1)
		}
	}
	return otherwise
}

func isDegree(radians float64) bool { return math.Abs(radians/radiansPerDegree-1) < 1e-6 }

func geographicFromWKT(system *node) (*Definition, error) {
	datum := system.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE")
	ellipsoid := datum.child("SPHEROID", "ELLIPSOID")
	semiMajorAxis, inverseFlattening := ellipsoid.number(1)*unitOf(ellipsoid, 1), ellipsoid.number(2)
	if !(semiMajorAxis > 0 && inverseFlattening >= 0) {
		return nil, errors.New("it has no ellipsoid")
	}
	d := &Definition{Name: system.text(0), Geographic: true, Method: LonLat}
	d.Datum = newDatum(datum.text(0), ellipsoid.text(0), semiMajorAxis, inverseFlattening)
	if toWGS84 := datum.child("TOWGS84"); toWGS84 != nil {
		terms, err := parseNumbers(toWGS84.values)
		if err != nil {
			return nil, err
		}
		d.Datum.declare(declaredShift(terms))
	}
	meridian := system.child("PRIMEM", "PRIMEMERIDIAN")
	if meridian != nil && meridian.number(1) != 0 || !isDegree(unitOf(system, radiansPerDegree)) {
		d.Method = Other
	}
	return d, nil
}

func projectedFromWKT(system *node) (*Definition, error) {
	base, err := geographicFromWKT(system.child("GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"))
	if err != nil {
		return nil, err
	}
	d := &Definition{Name: system.text(0), Datum: base.Datum, Unit: unitOf(system, 1)}
	if !(d.Unit > 0) {
		return nil, errors.New("its unit has no size")
	}
	// GDAL puts here what version 1 cannot say, such as Web Mercator's sphere, and this overrules the rest.
	if extension := system.child("EXTENSION"); extension.text(0) == "PROJ4" {
		if extended, err := parsePROJString(extension.text(1)); err == nil && !extended.Geographic {
			extended.Name = d.Name
			return extended, nil
		}
		return d, nil
	}
	conversion := system
	if inVersion2 := system.child("CONVERSION"); inVersion2 != nil {
		conversion = inVersion2
	}
	method := conversion.child("PROJECTION", "METHOD").text(0)
	d.Method = methodNamed(method)
	given, understood, err := parametersFromWKT(conversion, d.Unit)
	if err != nil {
		return nil, err
	}
	if squeezed(method) == "stereographic" && math.Abs(given[Latitude]) == 90 { // ESRI has one name for every aspect
		d.Method = Polar1
	}
	d.settle(given)
	if !understood || base.Method != LonLat || hasReversedAxis(system) && d.Method != Polar1 && d.Method != Polar2 {
		d.Method = Other
	}
	return d, nil
}

func methodNamed(name string) Method {
	name = squeezed(name)
	if method, found := furtherMethodNames[name]; found || name == "" {
		return method
	}
	return findMethod(func(s spellings) bool {
		return name == squeezed(s.ogc) || name == squeezed(s.esri) || name == squeezed(s.epsg)
	})
}

func parametersFromWKT(conversion *node, lengthUnit float64) (given map[Parameter]float64, understood bool, err error) {
	given, understood = map[Parameter]float64{}, true
	for _, parameter := range conversion.all("PARAMETER") {
		name, value := squeezed(parameter.text(0)), parameter.number(1)
		p := Parameter(slices.IndexFunc(parameterNames[:], func(names []string) bool { return slices.Contains(names, name) }))
		switch p {
		case -1:
			understood = understood && name == "auxiliaryspheretype" && value == 0
			continue
		case FalseEasting, FalseNorthing:
			value *= unitOf(parameter, lengthUnit)
		case Scale:
			value *= unitOf(parameter, 1)
		default:
			if unit := unitOf(parameter, radiansPerDegree); !isDegree(unit) {
				value *= unit / radiansPerDegree
			}
		}
		if math.IsNaN(value) {
			return nil, false, fmt.Errorf("%.40q has no number", parameter.text(0))
		}
		given[p] = value
	}
	return given, understood, nil
}

func hasReversedAxis(system *node) bool {
	return slices.ContainsFunc(system.all("AXIS"), func(axis *node) bool {
		return strings.EqualFold(axis.text(1), "west") || strings.EqualFold(axis.text(1), "south")
	})
}

func parseNumbers(words []string) ([]float64, error) {
	numbers := make([]float64, len(words))
	for i, word := range words {
		number, err := strconv.ParseFloat(word, 64)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return nil, fmt.Errorf("%.40q is no number", word)
		}
		numbers[i] = number
	}
	return numbers, nil
}
