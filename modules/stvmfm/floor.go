package stvmfm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

// leastOwnShare is the least part of the variance that an observation must share with no other. It bounds the pivots
// of a kriging system, which count as singular at a thousandth of it.
const leastOwnShare = 1e-9

// keepSolvable raises a candidate's open nuggets, and the k1 of a product-sum, as little as keeps kriging solvable.
// The bounds of single parameters cannot do that, since a product multiplies three small numbers.
func (f *fitter) keepSolvable(c *candidate) {
	span := model.Lag{East: cmp.Or(f.Diagonal(), f.units.distance), Time: cmp.Or(f.Times[len(f.Times)-1]-f.Times[0], f.units.duration)}
	variance := c.Model.Variogram(span)
	solvable := func(m *model.Model) bool {
		return ownVariance(m, span.East/float64(len(f.X)), typicalGap(f.Times))+m.Noise >= leastOwnShare*variance
	}
	if solvable(&c.Model) {
		return
	}
	template := c.design.template(&f.given, &f.options)
	for share := 2 * leastOwnShare; share < 0.01; share *= 2 {
		if m := raised(&c.Model, &template, share*variance); solvable(&m) {
			c.Model = m
			c.notice = fmt.Sprintf("the values have almost no noise of their own, which would make kriging singular; "+
				"the model got a floor of %.2g, or %.1g of its variance", share*variance, share)
			return
		}
	}
}

// ownVariance estimates what neighbours at a distance and a duration leave unknown of an observation. Parts that
// depend on only space or only time leave nothing: three corners of a rectangle in space-time give the fourth.
func ownVariance(m *model.Model, distance, duration float64) float64 {
	switch {
	case m.Type == model.Spatial:
		return roughness(m.Space, distance)
	case isProduct(m.Type):
		return m.K1 * roughness(m.Space, distance) * roughness(m.Time, duration)
	}
	return roughness(m.Joint, min(distance, duration*m.TimeScale))
}

// roughness is the variogram without the rise of its smooth structures, which enough neighbours predict.
func roughness(n model.Nested, length float64) float64 {
	n = slices.Clone(n)
	for i, s := range n {
		if s.Shape == model.Gaussian || s.Shape == model.Matern && s.Smoothness > 1 || s.Shape == model.Power && s.Exponent > 1.9 {
			n[i].PSill = 0
		}
	}
	return n.Variogram(length)
}

// raised returns a model in which each open term of ownVariance adds at least floor to the variogram.
func raised(fitted, template *model.Model, floor float64) model.Model {
	m := cloneModel(fitted)
	if math.IsNaN(template.Noise) {
		m.Noise = max(m.Noise, floor)
		return m
	}
	weights := marginalWeights(&m)
	for _, p := range partsOf(m.Type) {
		given := *p.of(template)
		i := slices.IndexFunc(given, func(s model.Structure) bool { return math.IsNaN(s.Nugget) })
		if i < 0 || weights[p] == 0 || m.Type == model.SumMetric && p != jointPart {
			continue
		}
		s := &(*p.of(&m))[i]
		rise := max(floor/weights[p]-s.Nugget, 0)
		s.Nugget += rise
		if m.Type == model.Separable && math.IsNaN(given[i].PSill) && s.PSill > rise {
			s.PSill -= rise // keeps a sill of 1
		}
	}
	if sills := m.Space.Sill() * m.Time.Sill(); m.Type == model.ProductSum && math.IsNaN(template.K1) && sills > 0 {
		m.K1 = max(m.K1, floor/sills)
	}
	return m
}

// foldNoise moves the fitted noise of a product into its nuggets, where the table of stations by times is large. Noise
// makes such a table several times slower to krige, and its maps at the observed times stay nearly the same.
func (f *fitter) foldNoise(m *model.Model) {
	const largeTable = 10_000
	if !isProduct(m.Type) || !math.IsNaN(f.given.Noise) || f.Count != nil || f.Len() <= largeTable || !isPanel(f.Set) || len(structuresOf(&f.given)) > 0 {
		return
	}
	weights := marginalWeights(m)
	*m = cloneModel(m)
	m.Space[0].Nugget += m.Noise / weights[spacePart]
	m.Time[0].Nugget += m.Noise / weights[timePart]
	m.Noise = 0
}
