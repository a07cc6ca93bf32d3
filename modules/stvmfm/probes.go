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

func (u units) encode(models []model.Model) *probes {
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
		sillUnits := [parts]float64{u.variance, u.variance, u.variance}
		if isProduct(m.Type) {
			space, time := m.Space.Sill(), m.Time.Sill()
			cross := m.K1 * space * time / u.variance
			fields[spaceWeightField], fields[timeWeightField], fields[crossWeightField] = cross, cross, cross
			if m.Type == model.ProductSum {
				fields[spaceWeightField] += m.K2 * space / u.variance
				fields[timeWeightField] += m.K3 * time / u.variance
			}
			sillUnits[spacePart], sillUnits[timePart] = max(space, 1e-300), max(time, 1e-300)
		} else if m.Type != model.Spatial {
			fields[timeScaleField] = m.TimeScale * u.duration / u.distance
		}
		for _, part := range partsOf(m.Type) {
			for _, s := range *part.of(m) {
				own := [structureFields]float64{s.Nugget / sillUnits[part], s.PSill / sillUnits[part], u.along(part) / s.Range, 1, 0, 1, 1}
				if !s.Isotropic() {
					sin, cos := math.Sincos(s.Angle * math.Pi / 180)
					excess := 1/(s.Ratio*s.Ratio) - 1
					own[eastEastField], own[eastNorthField], own[northNorthField] = 1+excess*cos*cos, -2*excess*sin*cos, 1+excess*sin*sin
				}
				if s.Shape == model.Power {
					own[shapeField] = s.Exponent
				}
				if s.Shape == model.Matern {
					if _, known := tableStart[s.Smoothness]; !known {
						tableStart[s.Smoothness] = len(p.tables)
						p.tables = appendMaternTable(p.tables, s.Smoothness)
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

// A Matérn table holds log2 of the variogram at even steps of log2 r, where it is almost straight.
const (
	tableLowestOctave   = -12
	tableStepsPerOctave = 20
	tableLength         = 22 * tableStepsPerOctave
)

func appendMaternTable(tables []float64, smoothness float64) []float64 {
	unit := model.Nested{{Shape: model.Matern, PSill: 1, Range: 1, Smoothness: smoothness}}
	for i := range tableLength {
		r := math.Exp2(tableLowestOctave + float64(i)/tableStepsPerOctave)
		tables = append(tables, math.Log2(max(unit.Variogram(r), 1e-30)))
	}
	return tables
}

func (p *probes) semivariance(probe int, l *lag) float64 {
	fields := p.fields[probe]
	var sums [parts]float64
	for s := 0; s < len(p.structures); s += 2 {
		own := (*[structureFields]float64)(fields[headerFields+s/2*structureFields:])
		which := part(p.structures[s])
		square := l.time * l.time
		if which != timePart {
			square *= fields[timeScaleField] * fields[timeScaleField]
			if which == spacePart {
				square = 0
			}
			square += own[eastEastField]*l.eastEast + own[eastNorthField]*l.eastNorth + own[northNorthField]*l.northNorth + l.upUp
		}
		if square > 0 {
			sums[which] += own[nuggetField] + own[psillField]*p.rise(p.structures[s+1], math.Sqrt(square)*own[perRangeField], own[shapeField])
		}
	}
	space, time := sums[spacePart], sums[timePart]
	return fields[spaceWeightField]*space + (fields[timeWeightField]-fields[crossWeightField]*space)*time + sums[jointPart]
}

func (p *probes) rise(shape int32, r, parameter float64) float64 {
	switch shape {
	case exponentialCode:
		return 1 - math.Exp(-r)
	case gaussianCode:
		return 1 - math.Exp(-r*r)
	case sphericalCode:
		r = min(r, 1)
		return r * (1.5 - 0.5*r*r)
	case powerCode:
		return math.Pow(r, parameter)
	}
	position := min((math.Log(r)*math.Log2E-tableLowestOctave)*tableStepsPerOctave, tableLength-3)
	node := max(int(position), 1)
	f, y := position-float64(node), p.tables[int(parameter)+node-1:]
	// Newton's cubic through four nodes; below the table, the line through the middle two.
	bend := max(f, 0) * (f - 1) * ((y[0]-2*y[1]+y[2])/2 + (f+1)*(y[3]-y[0]+3*(y[1]-y[2]))/6)
	return math.Exp(math.Ln2 * (y[1] + f*(y[2]-y[1]) + bend))
}
