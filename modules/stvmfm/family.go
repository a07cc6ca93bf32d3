package stvmfm

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// quantity names a kind of parameter.
type quantity int

const (
	nugget quantity = iota
	psill
	rangeLength
	smoothness
	exponent
	angle
	ratio
	stretchNorth // with stretchDiagonal, an open angle and ratio in a form that is smooth at isotropy
	stretchDiagonal
	verticalRatio
	slopeEast // with slopeNorth, the plane of the dip and roll, which all structures share
	slopeNorth
	k1
	k2
	k3
	timeScale
	noise
)

// address says which parameter of a model is meant.
type address struct {
	quantity  quantity
	part      part
	structure int
}

// parameter is an open parameter. Its coordinate is 0 at a centre that the data suggests, and for most quantities
// is the logarithm of the ratio to that centre. So every point gives a valid model, and no point depends on units.
type parameter struct {
	address
	centre    float64
	low, high float64 // bounds of the coordinate
	spread    float64 // of a weak normal prior on the coordinate, which settles what the data leaves undecided
}

// parameters are the coordinates of a search.
type parameters []parameter

// family is a model of known type and shapes, as a function of its open parameters.
type family struct {
	template   model.Model
	parameters parameters
	units      units
	nested     [parts]nesting // of the second structures that the fit has added
	unitSills  bool           // whether a separable model is put in gstat's form: sills of 1, and the variance in K1
}

// newFamily takes a model whose open parameters are all NaN numbers.
func newFamily(template *model.Model, nested [parts]nesting, u units) *family {
	f := &family{template: cloneModel(template), nested: nested, units: u}
	m := &f.template
	sills := [parts]float64{u.variance, u.variance, u.variance}
	switch m.Type {
	case model.ProductSum, model.Separable:
		sills[spacePart], sills[timePart] = f.openWeights(u.variance)
	case model.SumMetric:
		sills = [parts]float64{u.variance / 4, u.changing() / 4, u.changing() / 2}
		fallthrough
	case model.Metric:
		f.open(m.TimeScale, parameter{address{quantity: timeScale}, u.distance / u.duration, -12, 12, 4})
	case model.Spatial:
	}
	for _, part := range partsOf(m.Type) {
		f.openStructures(part, sills[part], u.along(part))
	}
	f.openSlopes()
	f.open(m.Noise, parameter{address{quantity: noise}, u.changing() / 20, -14, 8, 3})
	return f
}

func (f *family) open(value float64, p parameter) {
	if math.IsNaN(value) {
		f.parameters = append(f.parameters, p)
	}
}

func (f *family) openStructures(p part, sill, length float64) {
	nested := *p.of(&f.template)
	hasNugget := false
	for i := range nested {
		s := &nested[i]
		at := func(q quantity) address { return address{q, p, i} }
		if math.IsNaN(s.Nugget) && hasNugget {
			s.Nugget = 0 // only the sum of the nuggets shows in data
		}
		hasNugget = hasNugget || math.IsNaN(s.Nugget)
		if !s.Shape.Bounded() && math.IsNaN(s.Range) && !(s.PSill > 0) {
			s.Range = length // without a sill, only one of the two shows
		}
		reach := length / 2 / math.Pow(5, float64(i))
		rangeSpread := 2.0
		switch {
		case i == 1 && f.nested[p] == withLong:
			reach, rangeSpread = length/2, 0.5 // or it slides onto the first, where near neighbours show it more
		case i == 1 && (f.nested[p] == withStripes || f.nested[p] == withLayers):
			reach, rangeSpread = 10*length, 0.5
		}
		if s.Shape == model.Spherical {
			reach *= 2.5
		}
		f.open(s.Nugget, parameter{at(nugget), sill / 20, -12, 8, 3})
		height := parameter{at(psill), sill / math.Pow(3, float64(i)), -12, 10, 3}
		if s.Shape.Bounded() {
			f.open(s.PSill, height)
			f.open(s.Range, parameter{at(rangeLength), reach, -12, 5, rangeSpread})
		} else {
			f.open(s.PSill+s.Range, height) // the rise over length, whichever of the two is open
		}
		f.open(s.Smoothness, parameter{at(smoothness), 1, math.Log(0.1), math.Log(f.units.mostSmoothness), 1})
		f.open(s.Exponent, parameter{at(exponent), 1, -4, 4, 2})
		f.openOrientation(s, p, i)
	}
}

// at returns the model at a point.
func (f *family) at(point []float64) model.Model {
	m := cloneModel(&f.template)
	for i, p := range f.parameters {
		value := p.centre * math.Exp(point[i])
		if p.quantity >= k1 {
			*[...]*float64{&m.K1, &m.K2, &m.K3, &m.TimeScale, &m.Noise}[p.quantity-k1] = value
			continue
		}
		if p.quantity >= angle {
			continue // orient sets these
		}
		s := &(*p.part.of(&m))[p.structure]
		// An open range makes up for smoothness, so that the coordinates act almost independently.
		openRange := math.IsNaN((*p.part.of(&f.template))[p.structure].Range)
		switch p.quantity {
		case nugget:
			s.Nugget = value
		case psill:
			s.PSill = value
		case rangeLength:
			s.Range = value
		case smoothness:
			s.Smoothness = value
			if openRange {
				s.Range /= math.Sqrt(2 * value)
			}
		case exponent:
			s.Exponent = 2 * value / (1 + value)
		default:
		}
	}
	f.orient(&m, point)
	f.shareSmoothness(&m)
	for _, p := range partsOf(m.Type) {
		for i, given := range *p.of(&f.template) {
			if s := &(*p.of(&m))[i]; !s.Shape.Bounded() {
				setRise(s, given, s.PSill, f.units.along(p))
			}
		}
	}
	if f.unitSills {
		m.K1 *= scaleToUnitSill(m.Space) * scaleToUnitSill(m.Time)
	}
	return m
}

// setRise makes a structure without a sill rise by so much over a length, through the one of psill and range that
// is open. Such a range is only a scale, and may lie far from any distance in the data.
func setRise(s *model.Structure, given model.Structure, rise, length float64) {
	switch {
	case math.IsNaN(given.Range):
		s.PSill, s.Range = given.PSill, length*math.Pow(given.PSill/rise, 1/powerOf(s))
	case math.IsNaN(given.PSill):
		s.PSill, s.Range = rise*math.Pow(given.Range/length, powerOf(s)), given.Range
	}
}

// powerOf is the exponent of a structure without a sill.
func powerOf(s *model.Structure) float64 {
	if s.Shape == model.Power {
		return s.Exponent
	}
	return 1
}

func (f *family) modelsAt(points [][]float64) []model.Model {
	models := make([]model.Model, len(points))
	for i, point := range points {
		models[i] = f.at(point)
	}
	return models
}

// shareSmoothness makes a long Matérn structure as smooth as the first, or it would rule the short distances.
func (f *family) shareSmoothness(m *model.Model) {
	for p := range parts {
		if nested := *p.of(m); f.nested[p].isLong() && nested[1].Shape == model.Matern {
			nested[1].Smoothness = nested[0].Smoothness
			nested[1].Range /= math.Sqrt(2 * nested[0].Smoothness)
		}
	}
}

// index returns the position of a parameter in a point, or -1 if it is not open.
func (f *family) index(a address) int {
	return slices.IndexFunc(f.parameters, func(p parameter) bool { return p.address == a })
}

// set moves a point so that a parameter, if it is open, has about this value.
func (f *family) set(point []float64, a address, value float64) {
	if i := f.index(a); i >= 0 {
		p := &f.parameters[i]
		point[i] = min(max(math.Log(value/p.centre), p.low), p.high)
	}
}
