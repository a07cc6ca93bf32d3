package stvmfm

import (
	"cmp"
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
	k1
	k2
	k3
	timeScale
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

// family is a model of known type and shapes, as a function of its open parameters.
type family struct {
	template   model.Model
	parameters []parameter
	units      units
	unitSills  bool // whether a separable model is put in gstat's form: sills of 1, and the variance in K1
}

func cloneModel(m *model.Model) model.Model {
	c := *m
	c.Space, c.Time, c.Joint = slices.Clone(m.Space), slices.Clone(m.Time), slices.Clone(m.Joint)
	return c
}

// newFamily takes a model whose open parameters are all NaN numbers.
func newFamily(template *model.Model, u units) *family {
	f := &family{template: cloneModel(template), units: u}
	m := &f.template
	sills := [parts]float64{u.variance, u.variance, u.variance}
	switch m.Type {
	case model.ProductSum, model.Separable:
		sills[spacePart], sills[timePart] = f.openWeights(u.variance)
	case model.SumMetric:
		sills = [parts]float64{u.variance / 4, u.variance / 4, u.variance / 2}
		fallthrough
	case model.Metric:
		f.open(m.TimeScale, parameter{address{quantity: timeScale}, u.distance / u.duration, -12, 12, 4})
	case model.Spatial:
	}
	for _, part := range partsOf(m.Type) {
		f.openStructures(part, sills[part], u.along(part))
	}
	return f
}

func (f *family) open(value float64, p parameter) {
	if math.IsNaN(value) {
		f.parameters = append(f.parameters, p)
	}
}

// fixedSill is the sum of the sills that are given, or 0 if no partial sill is.
func fixedSill(n model.Nested) float64 {
	var sum float64
	for _, s := range n {
		if s.PSill > 0 {
			sum += s.PSill
			if s.Nugget > 0 {
				sum += s.Nugget
			}
		}
	}
	return sum
}

func hasFixedNugget(s model.Structure) bool { return s.Nugget > 0 }

// openWeights opens the weights of a product, and returns the sills to expect of space and time. A weight that
// an open sill makes redundant is set to 1, as in gstat.
func (f *family) openWeights(variance float64) (space, time float64) {
	m := &f.template
	space, time = fixedSill(m.Space), fixedSill(m.Time)
	if m.Type == model.Separable {
		if math.IsNaN(m.K1) && space*time == 0 {
			m.K1, f.unitSills = 1, space+time == 0 && !slices.ContainsFunc(slices.Concat(m.Space, m.Time), hasFixedNugget)
		}
		if first := &m.Time[0]; space == 0 && time == 0 && math.IsNaN(first.PSill) && !slices.ContainsFunc(m.Time, hasFixedNugget) {
			first.PSill = 1 // only the product of the sills shows
		}
		time = cmp.Or(time, variance/(m.K1*cmp.Or(space, variance/m.K1)))
		space = cmp.Or(space, variance/(m.K1*time))
		f.open(m.K1, parameter{address{quantity: k1}, variance / (space * time), -14, 14, 4})
		return space, time
	}
	share := variance / 3
	expect := func(sill float64, weight *float64) float64 {
		if sill == 0 && math.IsNaN(*weight) {
			*weight = 1
		}
		if sill == 0 && *weight > 0 {
			return share / *weight
		}
		return sill
	}
	space, time = expect(space, &m.K2), expect(time, &m.K3)
	if m.K1 > 0 {
		time = cmp.Or(time, share/(m.K1*cmp.Or(space, share)))
		space = cmp.Or(space, share/(m.K1*time))
	}
	space, time = cmp.Or(space, share), cmp.Or(time, share)
	f.open(m.K1, parameter{address{quantity: k1}, share / (space * time), -14, 14, 4})
	f.open(m.K2, parameter{address{quantity: k2}, share / space, -14, 14, 4})
	f.open(m.K3, parameter{address{quantity: k3}, share / time, -14, 14, 4})
	return space, time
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
		if s.Shape == model.Spherical {
			reach *= 2.5
		}
		f.open(s.Nugget, parameter{at(nugget), sill / 20, -12, 8, 3})
		height := parameter{at(psill), sill / math.Pow(3, float64(i)), -12, 10, 3}
		if s.Shape.Bounded() {
			f.open(s.PSill, height)
			f.open(s.Range, parameter{at(rangeLength), reach, -12, 5, 2})
		} else {
			f.open(s.PSill+s.Range, height) // the rise over length, whichever of the two is open
		}
		f.open(s.Smoothness, parameter{at(smoothness), 1, math.Log(0.1), math.Log(8), 1})
		f.open(s.Exponent, parameter{at(exponent), 1, -4, 4, 2})
		if math.IsNaN(s.Angle) && math.IsNaN(s.Ratio) {
			f.open(s.Angle, parameter{at(stretchNorth), 1, -3, 3, 0.6})
			f.open(s.Ratio, parameter{at(stretchDiagonal), 1, -3, 3, 0.6})
			continue
		}
		f.open(s.Angle, parameter{at(angle), 1, -10, 10, 100})
		f.open(s.Ratio, parameter{at(ratio), 1, -4, 6, 3})
	}
}

// at returns the model at a point.
func (f *family) at(point []float64) model.Model {
	m := cloneModel(&f.template)
	for i, p := range f.parameters {
		value := p.centre * math.Exp(point[i])
		if p.quantity >= k1 {
			*[...]*float64{&m.K1, &m.K2, &m.K3, &m.TimeScale}[p.quantity-k1] = value
			continue
		}
		s := &(*p.part.of(&m))[p.structure]
		// An open range makes up for smoothness and stretch, so that the coordinates act almost independently.
		openRange := math.IsNaN((*p.part.of(&f.template))[p.structure].Range)
		switch p.quantity {
		case nugget:
			s.Nugget = value
		case psill:
			s.PSill = value
		case rangeLength:
			s.Range = value
		case smoothness:
			if s.Smoothness = value; openRange {
				s.Range /= math.Sqrt(2 * value)
			}
		case exponent:
			s.Exponent = 2 * value / (1 + value)
		case angle:
			s.Angle = bearing(point[i])
		case ratio:
			s.Ratio = value / (1 + value)
		case stretchDiagonal:
			north, diagonal := point[i-1], point[i]
			s.Angle, s.Ratio = bearing(math.Atan2(diagonal, north)/2), math.Exp(-math.Hypot(north, diagonal))
			if openRange {
				s.Range /= math.Sqrt(s.Ratio)
			}
		default:
		}
	}
	for _, p := range partsOf(m.Type) {
		for i, given := range *p.of(&f.template) {
			if s := &(*p.of(&m))[i]; !s.Shape.Bounded() {
				setRise(s, given, s.PSill, f.units.along(p))
			}
		}
	}
	if f.unitSills {
		m.K1 = scaleToUnitSill(m.Space) * scaleToUnitSill(m.Time)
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

func scaleToUnitSill(n model.Nested) (sill float64) {
	sill = n.Sill()
	for i := range n {
		n[i].Nugget /= sill
		n[i].PSill /= sill
	}
	return sill
}

// bearing turns radians into the degrees of an axis, from 0 up to 180.
func bearing(radians float64) float64 {
	return math.Mod(math.Mod(radians*180/math.Pi, 180)+180, 180)
}

func (f *family) modelsAt(points [][]float64) []model.Model {
	models := make([]model.Model, len(points))
	for i, point := range points {
		models[i] = f.at(point)
	}
	return models
}

// carryOver returns the point that agrees with a point of another family wherever the two share a parameter.
// A new structure starts small and short beside the first, and a new Matérn close to the exponential.
func (f *family) carryOver(from *family, point []float64) []float64 {
	coordinate := func(a address) (float64, bool) {
		if i := slices.IndexFunc(from.parameters, func(p parameter) bool { return p.address == a }); i >= 0 {
			return point[i], true
		}
		return 0, false
	}
	carried := make([]float64, len(f.parameters))
	for i, p := range f.parameters {
		value, shared := coordinate(p.address)
		switch {
		case shared:
		case p.quantity == smoothness:
			value = math.Log(0.6)
		case p.quantity == psill || p.quantity == rangeLength:
			first, _ := coordinate(address{p.quantity, p.part, 0})
			value = min(first, 0) - 1.5
		}
		carried[i] = min(max(value, p.low), p.high)
	}
	return carried
}

// fromProduct returns the point of a sum-metric family that resembles a product of the same shapes. The joint part
// takes the place of the cross term, and half of the smaller nugget.
func (f *family) fromProduct(from *family, point []float64) []float64 {
	m, start := from.at(point), f.carryOver(from, point)
	weights := marginalWeights(&m)
	noise := min(weights[spacePart]*m.Space[0].Nugget, weights[timePart]*m.Time[0].Nugget)
	for i, p := range f.parameters {
		var value float64
		switch {
		case p.quantity == timeScale:
			value = m.Space[0].Range / m.Time[0].Range
		case p.part == jointPart && p.quantity == nugget:
			value = noise / 2
		case p.part == jointPart && p.quantity == psill:
			value = min(noise, m.K1*m.Space.Sill()*m.Time.Sill())
		case p.part == jointPart && p.quantity == rangeLength:
			value = m.Space[0].Range
		case p.quantity == nugget:
			value = weights[p.part]*(*p.part.of(&m))[p.structure].Nugget - noise/2
		case p.quantity == psill:
			value = weights[p.part] * (*p.part.of(&m))[p.structure].PSill
		default:
			continue
		}
		start[i] = min(max(math.Log(max(value, 0)/p.centre), p.low), p.high)
	}
	return start
}

// marginalWeights are the factors of the parts in the variogram along space alone, or time alone.
func marginalWeights(m *model.Model) [parts]float64 {
	switch m.Type {
	case model.Separable:
		return [parts]float64{m.K1 * m.Time.Sill(), m.K1 * m.Space.Sill()}
	case model.ProductSum:
		return [parts]float64{m.K1*m.Time.Sill() + m.K2, m.K1*m.Space.Sill() + m.K3}
	default:
		return [parts]float64{1, 1, 1}
	}
}
