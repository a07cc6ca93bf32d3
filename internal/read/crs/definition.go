package crs

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// Method is a kind of projection.
type Method int

// The methods. Other is any that this package cannot spell out.
const (
	Other Method = iota
	LonLat
	TransverseMercator
	LambertConic1 // conformal, with a scale at one parallel
	LambertConic2 // conformal, with two true parallels
	Albers
	LambertAzimuthal
	WebMercator
	Mercator1 // with a scale at the equator
	Mercator2 // with a true parallel
	Polar1    // stereographic, with a scale at the pole
	Polar2    // stereographic, with a true parallel
	ObliqueStereographic
	ObliqueMercator
	CylindricalEqualArea
	AzimuthalEquidistant
	Sinusoidal
)

// Parameter is one of the numbers of a projection.
type Parameter int

// The parameters. The false origin is in metres, whatever the unit of the coordinates.
const (
	Latitude Parameter = iota // of the origin
	Longitude
	Scale
	FalseEasting
	FalseNorthing
	Parallel1
	Parallel2
	Azimuth
	Skew // from the grid along the azimuth to the one that points north
	parameterCount
)

// spellings are the names of a method in each notation.
type spellings struct {
	table, proj     string
	ogc, esri, epsg string
	geoTIFF         int
	parameters      []Parameter // beside the longitude and the false origin, which all have
}

var methods = [...]spellings{
	Other:  {table: "other", ogc: "unknown"},
	LonLat: {table: "longlat", proj: "longlat"},
	TransverseMercator: {"tmerc", "tmerc", "Transverse_Mercator", "Transverse_Mercator", "Transverse Mercator", 1,
		[]Parameter{Scale, Latitude}},
	LambertConic1: {"lcc1", "", "Lambert_Conformal_Conic_1SP", "Lambert_Conformal_Conic", "Lambert Conic Conformal (1SP)", 9,
		[]Parameter{Scale, Latitude}},
	LambertConic2: {"lcc2", "lcc", "Lambert_Conformal_Conic_2SP", "Lambert_Conformal_Conic", "Lambert Conic Conformal (2SP)", 8,
		[]Parameter{Parallel1, Parallel2, Latitude}},
	Albers: {"aea", "aea", "Albers_Conic_Equal_Area", "Albers", "Albers Equal Area", 11,
		[]Parameter{Parallel1, Parallel2, Latitude}},
	LambertAzimuthal: {"laea", "laea", "Lambert_Azimuthal_Equal_Area", "Lambert_Azimuthal_Equal_Area", "Lambert Azimuthal Equal Area", 10,
		[]Parameter{Latitude}},
	WebMercator: {"webmerc", "webmerc", "Popular_Visualisation_Pseudo_Mercator", "Mercator_Auxiliary_Sphere", "Popular Visualisation Pseudo Mercator", 0,
		nil},
	Mercator1: {"merc1", "merc", "Mercator_1SP", "", "Mercator (variant A)", 7,
		[]Parameter{Scale}},
	Mercator2: {"merc2", "", "Mercator_2SP", "Mercator", "Mercator (variant B)", 0,
		[]Parameter{Parallel1}},
	Polar1: {"polar1", "", "Polar_Stereographic", "", "Polar Stereographic (variant A)", 15,
		[]Parameter{Scale, Latitude}},
	Polar2: {"polar2", "", "Polar_Stereographic", "", "Polar Stereographic (variant B)", 0,
		[]Parameter{Parallel1}},
	ObliqueStereographic: {"sterea", "sterea", "Oblique_Stereographic", "Double_Stereographic", "Oblique Stereographic", 16,
		[]Parameter{Scale, Latitude}},
	ObliqueMercator: {"omerc", "", "Hotine_Oblique_Mercator_Azimuth_Center", "", "Hotine Oblique Mercator (variant B)", 9815,
		[]Parameter{Scale, Latitude, Azimuth, Skew}},
	CylindricalEqualArea: {"cea", "cea", "Cylindrical_Equal_Area", "Cylindrical_Equal_Area", "Lambert Cylindrical Equal Area", 28,
		[]Parameter{Parallel1}},
	AzimuthalEquidistant: {"aeqd", "aeqd", "Azimuthal_Equidistant", "Azimuthal_Equidistant", "Azimuthal Equidistant", 12,
		[]Parameter{Latitude}},
	Sinusoidal: {"sinu", "sinu", "Sinusoidal", "Sinusoidal", "Sinusoidal", 24,
		nil},
}

func findMethod(matches func(spellings) bool) Method {
	return Method(max(0, slices.IndexFunc(methods[:], matches)))
}

// String is the method in words.
func (m Method) String() string {
	switch m {
	case Other:
		return "a rare projection"
	case LonLat:
		return "degrees"
	default:
		return methods[m].epsg
	}
}

func (m Method) parameters() []Parameter {
	return append([]Parameter{FalseEasting, FalseNorthing, Longitude}, methods[m].parameters...)
}

// Definition spells out a system.
type Definition struct {
	Name       string
	Geographic bool
	Datum      Datum
	Method     Method
	Parameters [parameterCount]float64 // 0 for those that the method lacks
	Unit       float64                 // metres in a unit of projected coordinates
	esriName   string
	axes       string // of a projected system of the table, as its column has them
}

// settle takes the parameters that a text gives. Several notations have one name for two variants of a method, and
// leave it to the parameters to tell them apart.
func (d *Definition) settle(given map[Parameter]float64) {
	if _, has := given[Scale]; !has {
		given[Scale] = 1
	}
	parallel, hasParallel := given[Parallel1]
	if _, has := given[Parallel2]; !has {
		given[Parallel2] = parallel
	}
	if _, has := given[Skew]; !has {
		given[Skew] = given[Azimuth]
	}
	switch d.Method {
	case LambertConic1, LambertConic2:
		d.Method = LambertConic2
		if !hasParallel || parallel == given[Parallel2] && parallel == given[Latitude] {
			d.Method = LambertConic1
		}
	case Mercator1, Mercator2:
		d.Method = Mercator1
		if parallel != 0 {
			d.Method = Mercator2
		}
	case Polar1, Polar2:
		if !hasParallel {
			parallel = given[Latitude]
		}
		d.Method, given[Parallel1], given[Latitude] = Polar2, parallel, parallel
		if math.Abs(parallel) == 90 {
			d.Method = Polar1
		}
	}
	used := d.Method.parameters()
	for _, p := range used {
		d.Parameters[p] = given[p]
	}
	hasStrayScale := given[Scale] != 1 && !slices.Contains(used, Scale)
	hasStrayLatitude := given[Latitude] != 0 && !slices.Contains(used, Latitude) && d.Method != Polar2
	if hasStrayScale || hasStrayLatitude {
		d.Method = Other
	}
}

func (d *Definition) setUTM(zone int, south bool) {
	d.Method = TransverseMercator
	d.Parameters = [parameterCount]float64{Longitude: float64(6*zone - 183), Scale: 0.9996, FalseEasting: 500_000}
	if south {
		d.Parameters[FalseNorthing] = 10_000_000
	}
}

// sameProjection allows for the rounding of the numbers in a text, which moves a point by a centimetre at most.
func (d *Definition) sameProjection(other *Definition) bool {
	if d.Method != other.Method || d.Method == Other {
		return false
	}
	a, b := d.Parameters, other.Parameters
	if (d.Method == LambertConic2 || d.Method == Albers) && (a[Parallel1] < a[Parallel2]) != (b[Parallel1] < b[Parallel2]) {
		a[Parallel1], a[Parallel2] = a[Parallel2], a[Parallel1]
	}
	for p := range parameterCount {
		tolerance := 1e-7
		switch p {
		case FalseEasting, FalseNorthing:
			tolerance = 0.005
		case Scale:
			tolerance = 1e-9
		}
		if !(math.Abs(a[p]-b[p]) <= tolerance) {
			return false
		}
	}
	return d.Method == LonLat || math.Abs(d.Unit/other.Unit-1) < 1e-9
}

// contradicts reports whether two definitions differ for certain.
func (d *Definition) contradicts(other Definition) bool {
	if d.Geographic != other.Geographic {
		return true
	}
	return d.Method != Other && other.Method != Other && (!d.sameProjection(&other) || !d.Datum.sameEllipsoid(other.Datum))
}

// squeezed keeps what the dialects agree on in a name: its letters and digits, in lower case.
func squeezed(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '+' {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// isPlaceholder reports whether a name only says that there is none.
func isPlaceholder(name string) bool {
	name = squeezed(strings.TrimPrefix(strings.TrimPrefix(name, "D_"), "GCS_"))
	return name == "" || slices.ContainsFunc([]string{"unknown", "unnamed", "notspecified", "undefined"}, func(word string) bool {
		return strings.HasPrefix(name, word)
	})
}
