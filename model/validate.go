package model

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
)

const (
	maxStructures = 7 // the kernels pack the shapes of a sum into one 32-bit macro
	maxSmoothness = 1000
)

// Validate returns nil for a complete and valid model, and otherwise an error that names the parameter.
func (m *Model) Validate() error { return m.check(false) }

// ValidateGiven is Validate for a model that is yet to be fitted: it passes over the open parameters.
func (m *Model) ValidateGiven() error { return m.check(true) }

// checker keeps the first fault that it meets.
type checker struct {
	openAllowed bool
	err         error
}

func (c *checker) failf(parameter, format string, args ...any) {
	if c.err == nil {
		c.err = fault.Keyf("model."+parameter, format, args...)
	}
}

func (c *checker) number(key string, value float64, valid bool, want string) {
	if (!valid || math.IsInf(value, 0)) && (!c.openAllowed || !math.IsNaN(value)) {
		c.failf(key, "%g is out of range; give a number %s", value, want)
	}
}

func (m *Model) check(openAllowed bool) error {
	c := checker{openAllowed: openAllowed}
	product := m.Type == ProductSum || m.Type == Separable
	metric := m.Type == Metric || m.Type == SumMetric
	open := m.Type == "" && openAllowed
	if !product && !metric && !open && m.Type != Spatial {
		c.failf("type", "%q is unknown; use product-sum, separable, metric or sum-metric", m.Type)
	}
	c.number("noise", m.Noise, m.Noise >= 0, "of 0 or more")
	if product || open {
		c.number("k1", m.K1, m.K1 > 0, "above 0")
	}
	if m.Type == ProductSum || open {
		c.number("k2", m.K2, m.K2 >= 0, "of 0 or more")
		c.number("k3", m.K3, m.K3 >= 0, "of 0 or more")
	}
	if metric || open {
		c.number("time_scale", m.TimeScale, m.TimeScale > 0, "above 0")
		c.nested("joint", m.Joint, false, m.Type == Metric)
	}
	if m.Type != Metric {
		c.nested("space", m.Space, product, m.Type == Spatial || m.Type == Separable)
	}
	if m.Type != Metric && m.Type != Spatial {
		c.nested("time", m.Time, product, m.Type == Separable)
	}
	return c.err
}

func (c *checker) nested(key string, n Nested, needsSill, needsVariance bool) {
	switch {
	case len(n) > maxStructures:
		c.failf(key, "%d structures; use at most %d", len(n), maxStructures)
	case len(n) == 0 && !c.openAllowed:
		c.failf(key, "missing; give a shape, psill and range")
	}
	for i := range n {
		c.structure(key, &n[i])
		if needsSill && !n[i].Shape.Bounded() {
			c.failf(key+".shape", "%s has no sill, which a product needs; use a shape with a sill, or type sum-metric", n[i].Shape)
		}
	}
	if needsVariance && len(n) > 0 && n.Sill() == 0 {
		c.failf(key, "nugget and psill are both 0; make one of them positive")
	}
}

func (c *checker) structure(key string, s *Structure) {
	known := slices.Contains([]Shape{Exponential, Gaussian, Spherical, Matern, Power, Linear}, s.Shape)
	if !known && (s.Shape != "" || !c.openAllowed) {
		c.failf(key+".shape", "%q is unknown; use exponential, gaussian, spherical, matern, power or linear", s.Shape)
	}
	c.number(key+".nugget", s.Nugget, s.Nugget >= 0, "of 0 or more")
	c.number(key+".psill", s.PSill, s.PSill >= 0, "of 0 or more")
	c.number(key+".range", s.Range, s.Range > 0, "above 0")
	c.number(key+".angle", s.Angle, !math.IsNaN(s.Angle), "of degrees")
	c.number(key+".ratio", s.Ratio, s.Ratio >= 0 && s.Ratio <= 1, "above 0 and at most 1")
	c.number(key+".dip", s.Dip, !math.IsNaN(s.Dip), "of degrees")
	c.number(key+".roll", s.Roll, !math.IsNaN(s.Roll), "of degrees")
	c.number(key+".vertical_ratio", s.VerticalRatio, s.VerticalRatio >= 0, "above 0")
	if s.Shape == Matern {
		c.number(key+".smoothness", s.Smoothness, s.Smoothness > 0 && s.Smoothness <= maxSmoothness,
			"above 0 and at most 1000; beyond that the shape is gaussian")
	}
	if s.Shape == Power {
		c.number(key+".exponent", s.Exponent, s.Exponent > 0 && s.Exponent < 2, "between 0 and 2")
	}
	if key == "time" && !s.Isotropic() {
		c.failf("time.ratio", "time has no direction; remove angle and ratio")
	}
}
