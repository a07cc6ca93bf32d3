package config

import (
	"slices"

	"github.com/krigo/krigo/model"
)

// parameterKeys are the keys of [model] that only some types take.
func parameterKeys() []string {
	return []string{"k1", "k2", "k3", "time_scale", "space", "time", "joint"}
}

// typeTakes reports whether a model type has a parameter. An open type takes them all.
func typeTakes(t model.Type, key string) bool {
	keys, known := map[model.Type][]string{
		model.Spatial:    {"space"},
		model.ProductSum: {"k1", "k2", "k3", "space", "time"},
		model.Separable:  {"k1", "space", "time"},
		model.Metric:     {"time_scale", "joint"},
		model.SumMetric:  {"time_scale", "space", "time", "joint"},
	}[t]
	return !known || slices.Contains(keys, key)
}

// possibleTypes lists the space-time types that take every given parameter.
func (m *Model) possibleTypes() []model.Type {
	job := Job{Model: *m}
	return slices.DeleteFunc([]model.Type{model.ProductSum, model.Separable, model.Metric, model.SumMetric}, func(t model.Type) bool {
		return slices.ContainsFunc(parameterKeys(), func(key string) bool { return job.has("model."+key) && !typeTakes(t, key) })
	})
}

func (c *checker) model() {
	m := &c.Model
	if m.Type != model.Spatial {
		c.oneOf("model.type", string(m.Type), "product-sum", "separable", "metric", "sum-metric")
	}
	c.oneOf("model.time_unit", m.TimeUnit, "seconds", "minutes", "hours", "days", "weeks", "months", "years")
	c.oneOf("model.transform", m.Transform, "none", "log", "sqrt", "normal-score")
	c.oneOf("model.spread", m.Spread, "constant", "local")
	for _, key := range parameterKeys() {
		if !typeTakes(m.Type, key) {
			c.refuse("a "+string(m.Type)+" model has no such part; remove it, or change model.type", "model."+key)
		}
	}
	c.require(len(m.possibleTypes()) > 0, "model.type",
		"no type takes both k1, k2 or k3 and time_scale or joint; give a type and remove the keys that it lacks")
	c.structures("model.space", m.Space)
	c.structures("model.time", m.Time)
	c.structures("model.joint", m.Joint)
	for _, s := range m.Time {
		c.require(s.Angle == nil && s.Ratio == 0, "model.time", "time has no direction; remove angle and ratio")
	}
	if given := c.GivenModel(c.TimeKey() != ""); c.err == nil {
		c.err = c.Locate(given.ValidateGiven())
	}
}

func (c *checker) structures(list string, structures []Structure) {
	for i, s := range structures {
		key := indexed(list, i, len(structures))
		c.oneOf(key+".shape", string(s.Shape), "exponential", "gaussian", "spherical", "matern", "power", "linear")
		c.require(s.Smoothness == 0 || s.Shape == model.Matern, key+".smoothness", `applies only to shape = "matern"; remove it, or set that shape`)
		c.require(s.Exponent == 0 || s.Shape == model.Power, key+".exponent", `applies only to shape = "power"; remove it, or set that shape`)
		if s.PracticalRange != 0 {
			key += ".practical_range"
			c.positive(key, s.PracticalRange)
			c.require(s.Range == 0, key, "cannot go with range; remove one of them")
			c.require(rangesPerPractical(s.Shape) > 0, key, "needs the shape exponential, gaussian or spherical; set one of them, or give range")
		}
	}
}
