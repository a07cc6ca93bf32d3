package stvmfm

import (
	"math"

	"github.com/krigo/krigo/model"
)

// lag separates two observations, in the survey's units. It holds products of the offsets, in which the square of
// any anisotropic distance is linear.
type lag struct{ eastEast, eastNorth, northNorth, upUp, time float64 }

const lagFields = 5

// part names one of a model's sums of structures.
type part int32

const (
	spacePart part = iota
	timePart
	jointPart
	parts
)

func (p part) String() string { return [parts]string{"space", "time", "joint"}[p] }

func (p part) of(m *model.Model) *model.Nested {
	return [parts]*model.Nested{&m.Space, &m.Time, &m.Joint}[p]
}

func partsOf(t model.Type) []part {
	switch t {
	case model.Spatial:
		return []part{spacePart}
	case model.Metric:
		return []part{jointPart}
	case model.SumMetric:
		return []part{spacePart, timePart, jointPart}
	default:
		return []part{spacePart, timePart}
	}
}

func isProduct(t model.Type) bool { return t == model.ProductSum || t == model.Separable }

// The kernels' codes for the shapes.
const (
	exponentialCode int32 = iota
	gaussianCode
	sphericalCode
	powerCode
	maternCode
)

var shapeCodes = map[model.Shape]int32{
	model.Exponential: exponentialCode, model.Gaussian: gaussianCode, model.Spherical: sphericalCode,
	model.Power: powerCode, model.Linear: powerCode, model.Matern: maternCode,
}

// The fields of a probe. With s, t and j the sums of the three parts, its variogram is
// spaceWeight s + timeWeight t - crossWeight s t + j.
const (
	spaceWeightField = iota
	timeWeightField
	crossWeightField
	timeScaleField
	headerFields
)

// The fields of each structure, which follow the header.
const (
	nuggetField = iota
	psillField
	perRangeField
	eastEastField
	eastNorthField
	northNorthField
	shapeField // the exponent, or where the Matérn table starts
	structureFields
)

// probes are models of one type and the same shapes, which an engine evaluates side by side in the survey's units.
type probes struct {
	structures []int32     // two numbers each: the part and the shape's code
	fields     [][]float64 // by probe
	tables     []float64
}

// encoder turns models into probes.
type encoder struct {
	units  units
	tables maternTables
}

func newEncoder(u units) encoder { return encoder{u, maternTables{}} }

func (e encoder) encode(models []model.Model) *probes {
	p := &probes{}
	for _, part := range partsOf(models[0].Type) {
		for _, s := range *part.of(&models[0]) {
			p.structures = append(p.structures, int32(part), shapeCodes[s.Shape])
		}
	}
	tableStart := map[float64]int{}
	for i := range models {
		m := &models[i]
		fields := make([]float64, headerFields, headerFields+structureFields*len(p.structures)/2)
		fields[spaceWeightField], fields[timeWeightField] = 1, 1
		sillUnits := [parts]float64{e.units.variance, e.units.variance, e.units.variance}
		if isProduct(m.Type) {
			space, time := m.Space.Sill(), m.Time.Sill()
			cross := m.K1 * space * time / e.units.variance
			fields[spaceWeightField], fields[timeWeightField], fields[crossWeightField] = cross, cross, cross
			if m.Type == model.ProductSum {
				fields[spaceWeightField] += m.K2 * space / e.units.variance
				fields[timeWeightField] += m.K3 * time / e.units.variance
			}
			sillUnits[spacePart], sillUnits[timePart] = max(space, 1e-300), max(time, 1e-300)
		} else if m.Type != model.Spatial {
			fields[timeScaleField] = m.TimeScale * e.units.duration / e.units.distance
		}
		for _, part := range partsOf(m.Type) {
			for _, s := range *part.of(m) {
				own := [structureFields]float64{s.Nugget / sillUnits[part], s.PSill / sillUnits[part], e.units.along(part) / s.Range, 1, 0, 1, 1}
				if !s.Isotropic() {
					sin, cos := math.Sincos(s.Angle * math.Pi / 180)
					excess := 1/(s.Ratio*s.Ratio) - 1
					own[eastEastField], own[eastNorthField], own[northNorthField] = 1+excess*cos*cos, -2*excess*sin*cos, 1+excess*sin*sin
				}
				if !s.Shape.Bounded() {
					// The range goes into the sill, since either alone may overflow single precision.
					own[shapeField] = powerOf(&s)
					own[psillField], own[perRangeField] = own[psillField]*math.Pow(own[perRangeField], own[shapeField]), 1
				}
				if s.Shape == model.Matern {
					if _, known := tableStart[s.Smoothness]; !known {
						tableStart[s.Smoothness] = len(p.tables)
						p.tables = append(p.tables, e.tables.of(s.Smoothness)...)
					}
					own[shapeField] = float64(tableStart[s.Smoothness])
				}
				fields = append(fields, own[:]...)
			}
		}
		p.fields = append(p.fields, fields)
	}
	return p
}

// along is the unit of a part's ranges.
func (u units) along(p part) float64 {
	if p == timePart {
		return u.duration
	}
	return u.distance
}
