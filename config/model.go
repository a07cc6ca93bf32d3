package config

import (
	"cmp"
	"math"

	"github.com/krigo/krigo/model"
)

// GivenModel is the job's model, with all that it leaves out open for a fit (see package model).
// Timed says whether the data has times. The job must be valid.
//
// A structure without angle and ratio is isotropic, unless fit.anisotropy is true. With data.z, one that leaves
// its range open leaves its vertical ratio open too.
func (j *Job) GivenModel(timed bool) model.Model {
	m := &j.Model
	directions := openDirections{level: j.Fit.Anisotropy != nil && *j.Fit.Anisotropy, vertical: j.Data.Z != ""}
	open := model.Model{Type: model.Spatial, Space: openNested(m.Space, directions)}
	if timed {
		open.Type = m.impliedType()
		open.K1, open.K2, open.K3, open.TimeScale = openIfZero(m.K1), openIfNil(m.K2), openIfNil(m.K3), openIfZero(m.TimeScale)
		open.Time, open.Joint = openNested(m.Time, openDirections{}), openNested(m.Joint, directions)
		clearUnused(&open)
	}
	if m.Noise != nil || len(m.Space)+len(m.Time)+len(m.Joint) == 0 && !j.Data.Categorical {
		open.Noise = openIfNil(m.Noise)
	}
	return open
}

// clearUnused zeroes the numbers that the model's type does not name.
func clearUnused(m *model.Model) {
	for key, number := range map[string]*float64{"k1": &m.K1, "k2": &m.K2, "k3": &m.K3, "time_scale": &m.TimeScale} {
		if !typeTakes(m.Type, key) {
			*number = 0
		}
	}
}

// impliedType is the given type, or the only one that takes all the given keys, or empty.
func (m *Model) impliedType() model.Type {
	if types := m.possibleTypes(); m.Type == "" && len(types) == 1 {
		return types[0]
	}
	return m.Type
}

func openIfZero(x float64) float64 { return cmp.Or(x, math.NaN()) }

func openIfNil(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

// rangesPerPractical is the practical range in ranges, or 0 for a shape that has none.
func rangesPerPractical(shape model.Shape) float64 {
	return map[model.Shape]float64{model.Exponential: 3, model.Gaussian: math.Sqrt(3), model.Spherical: 1}[shape]
}

// openDirections says which anisotropy a fit may look for.
type openDirections struct{ level, vertical bool }

func openNested(structures []Structure, directions openDirections) model.Nested {
	var nested model.Nested
	for _, s := range structures {
		open := model.Structure{Shape: s.Shape, Nugget: openIfNil(s.Nugget), PSill: openIfNil(s.PSill), Range: openIfZero(s.Range)}
		if s.PracticalRange != 0 {
			open.Range = s.PracticalRange / rangesPerPractical(s.Shape)
		}
		if s.Nugget == nil && s.PSill != nil && !math.IsNaN(open.Range) {
			open.Nugget = 0
		}
		if s.Shape == model.Matern || s.Shape == "" {
			open.Smoothness = openIfZero(s.Smoothness)
		}
		if s.Shape == model.Power || s.Shape == "" {
			open.Exponent = openIfZero(s.Exponent)
		}
		if s.Ratio != 1 && (directions.level || s.Angle != nil || s.Ratio != 0) {
			open.Angle, open.Ratio = openIfNil(s.Angle), openIfZero(s.Ratio)
		}
		if directions.vertical {
			openVertical(&open, s, directions.level)
		}
		nested = append(nested, open)
	}
	return nested
}

func openVertical(open *model.Structure, s Structure, fitDip bool) {
	open.VerticalRatio = s.VerticalRatio
	if s.VerticalRatio == 0 && (math.IsNaN(open.Range) || fitDip) {
		open.VerticalRatio = math.NaN()
	}
	if s.Angle != nil {
		open.Angle = *s.Angle // even with a ratio of 1, it is the direction of the dip
	}
	if s.Dip != nil || fitDip {
		open.Dip = openIfNil(s.Dip)
	}
	if s.Roll != nil || fitDip && s.Dip == nil {
		open.Roll = openIfNil(s.Roll)
	}
}

// With returns m with every parameter of the variogram fixed to that of a complete model. The other keys stay.
func (m Model) With(fitted model.Model) Model {
	clearUnused(&fitted)
	fixed := Model{TimeUnit: m.TimeUnit, Transform: m.Transform, Offset: m.Offset, Spread: m.Spread, Mean: m.Mean}
	fixed.Cycle, fixed.VarianceScale, fixed.ExtraVariance = m.Cycle, m.VarianceScale, m.ExtraVariance
	if fitted.Noise > 0 {
		fixed.Noise = &fitted.Noise
	}
	fixed.K1, fixed.TimeScale = fitted.K1, fitted.TimeScale
	if fitted.Type != model.Spatial {
		fixed.Type = fitted.Type
	}
	if fitted.Type == model.ProductSum {
		fixed.K2, fixed.K3 = &fitted.K2, &fitted.K3
	}
	part := func(key string, nested model.Nested) (structures []Structure) {
		for i := 0; i < len(nested) && typeTakes(fitted.Type, key); i++ {
			structures = append(structures, fixedStructure(nested[i]))
		}
		return structures
	}
	fixed.Space, fixed.Time, fixed.Joint = part("space", fitted.Space), part("time", fitted.Time), part("joint", fitted.Joint)
	return fixed
}

func fixedStructure(s model.Structure) Structure {
	fixed := Structure{Shape: s.Shape, Nugget: &s.Nugget, PSill: &s.PSill, Range: s.Range}
	if s.Shape == model.Matern {
		fixed.Smoothness = s.Smoothness
	}
	if s.Shape == model.Power {
		fixed.Exponent = s.Exponent
	}
	if !s.Isotropic() {
		fixed.Angle, fixed.Ratio, fixed.VerticalRatio = &s.Angle, cmp.Or(s.Ratio, 1), s.VerticalRatio
		if s.Dip != 0 {
			fixed.Dip = &s.Dip
		}
		if s.Roll != 0 {
			fixed.Roll = &s.Roll
		}
	}
	return fixed
}
