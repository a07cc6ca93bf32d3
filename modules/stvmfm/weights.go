package stvmfm

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/model"
)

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

func scaleToUnitSill(n model.Nested) (sill float64) {
	sill = n.Sill()
	for i := range n {
		n[i].Nugget /= sill
		n[i].PSill /= sill
	}
	return sill
}
