package config

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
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
	c.require(m.Spread != "local" || c.Method != "simulation", "model.spread", `simulated fields have the spread of the model itself; use "constant"`)
	c.oneOf("model.cycle", m.Cycle, "none", "daily", "yearly", "both")
	if m.Noise != nil {
		c.inRange("model.noise", *m.Noise, *m.Noise >= 0, "of 0 or more")
	}
	widens := func(key string, value float64) {
		if value != 0 {
			c.positive(key, value)
			c.require(c.Method != "simulation", key, "simulated fields have the variance of the model itself; remove it, or raise the sills")
		}
	}
	widens("model.variance_scale", m.VarianceScale)
	widens("model.extra_variance", m.ExtraVariance)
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
		c.require(s.Angle == nil && s.Ratio == 0 && !s.tilts(), "model.time", "time has no direction; remove angle and ratio")
	}
	c.inRange("model.offset", m.Offset, true, "that is finite")
	fitMayTransform := m.Transform == "" && len(m.Space)+len(m.Time)+len(m.Joint) == 0
	c.require(m.Offset == 0 || fitMayTransform || cmp.Or(m.Transform, "none") != "none", "model.offset", "has no effect without a transform; remove it, or set model.transform")
	if m.Mean != nil {
		c.inRange("model.mean", *m.Mean, true, "that is finite")
		c.excludes("model.mean", "data.drift", "data.secondary")
		for _, s := range slices.Concat(m.Space, m.Time, m.Joint) {
			c.require(s.Shape.Bounded(), "model.mean", "simple kriging needs a sill, which %s lacks; use another shape, or remove this key", s.Shape)
		}
	}
	c.givenModel(c.TimeKey() != "")
}

func (c *checker) givenModel(timed bool) {
	if c.err != nil {
		return
	}
	given := c.GivenModel(timed)
	if wrong, found := errors.AsType[*fault.KeyError](given.ValidateGiven()); found {
		c.require(false, wrong.Key, "%w", wrong.Err)
	}
}

// layerModels runs a check of [model] on each table under [models].
func (c *checker) layerModels(check func(*checker)) {
	for _, layer := range slices.Sorted(maps.Keys(c.Models)) {
		job := *c.Job
		job.Model = c.Models[layer]
		own := checker{Job: &job, layer: layer, err: c.err}
		own.require(job.Model.TimeUnit == "", "model.time_unit", "is the same for all layers; move it to [model]")
		check(&own)
		c.err = own.err
	}
	c.excludes("models", "fit.shared")
}

func (c *checker) structures(list string, structures []Structure) {
	for i, s := range structures {
		key := indexed(list, i, len(structures))
		c.oneOf(key+".shape", string(s.Shape), "exponential", "gaussian", "spherical", "matern", "power", "linear")
		c.require(s.Smoothness == 0 || s.Shape == model.Matern, key+".smoothness", `applies only to shape = "matern"; remove it, or set that shape`)
		c.require(s.Exponent == 0 || s.Shape == model.Power, key+".exponent", `applies only to shape = "power"; remove it, or set that shape`)
		c.require(!s.tilts() || c.Data.Z != "", key, "dip, roll and vertical_ratio need a third coordinate; name its column in data.z, or remove them")
		c.matrix(key+".psills", s.PSills)
		c.matrix(key+".nuggets", s.Nuggets)
		c.require(len(c.Data.Secondary) == 0 || s.PSill == nil && s.Nugget == nil, key,
			"cokriging takes psills and nuggets, each a matrix over the value and the secondary columns; give those, or leave them to the fit")
		if s.PracticalRange != 0 {
			key += ".practical_range"
			c.positive(key, s.PracticalRange)
			c.require(s.Range == 0, key, "cannot go with range; remove one of them")
			c.require(rangesPerPractical(s.Shape) > 0, key, "needs the shape exponential, gaussian or spherical; set one of them, or give range")
		}
	}
}

// tilts reports whether the structure has a key of three dimensions.
func (s *Structure) tilts() bool { return s.Dip != nil || s.Roll != nil || s.VerticalRatio != 0 }

func (c *checker) matrix(key string, m *Matrix) {
	if m == nil {
		return
	}
	size := 1 + len(c.Data.Secondary)
	c.require(size > 1, key, "applies only to cokriging; name columns in data.secondary, or give psill and nugget")
	square := len(*m) == size && !slices.ContainsFunc(*m, func(row []float64) bool { return len(row) != size })
	c.require(square, key, "is not %d by %d; give a row and a column for the value, and for each secondary column", size, size)
	for i := 0; square && i < size; i++ {
		for j, entry := range (*m)[i] {
			c.inRange(key, entry, true, "that is finite")
			c.require(entry == (*m)[j][i], key, "row %d has %g in column %d, but row %d has %g in column %d; make it symmetric",
				i+1, entry, j+1, j+1, (*m)[j][i], i+1)
		}
	}
}
