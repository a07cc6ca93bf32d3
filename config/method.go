package config

import (
	"cmp"
	"slices"
	"strings"
)

// methodKeys are keys that only some methods use.
type methodKeys struct{ methods, keys []string }

var keysOfMethods = []methodKeys{
	{[]string{"kriging", "simulation"}, []string{
		"data.drift", "data.error", "model.type", "model.transform", "model.offset", "model.mean", "model.spread", "model.k1", "model.k2", "model.k3",
		"model.time_scale", "model.space", "model.time", "model.joint", "models", "fit.method", "fit.cutoff", "fit.bins", "fit.lags",
		"fit.shared", "fit.anisotropy", "target.rasters",
		"output.variance", "output.quantiles", "output.exceeds",
		"zones.file", "zones.id", "zones.column", "zones.density", "zones.output", "simulation.realisations", "simulation.seed",
	}},
	{[]string{"kriging"}, []string{"data.secondary", "data.categorical", "neighbours.tolerance", "target.block"}},
	{[]string{"kriging"}, []string{"neighbours.times", "neighbours.time_scale", "neighbours.distance"}},
	{[]string{"kriging", "idw", "aidw"}, []string{"neighbours.max_distance", "neighbours.min", "neighbours.sectors", "neighbours.per_station"}},
	{[]string{"simulation"}, []string{"output.realisations"}},
	{[]string{"idw", "aidw"}, []string{"idw.tolerance", "idw.kernel", "idw.layout", "idw.search"}},
	{[]string{"idw"}, []string{"idw.power"}},
	{[]string{"aidw"}, []string{"idw.k", "idw.alphas", "idw.r_min", "idw.r_max", "idw.area", "output.powers"}},
}

// foreignKeys are those that a method would ignore.
func (j *Job) foreignKeys() []methodKeys {
	all := slices.Clone(keysOfMethods)
	if j.Zones.IsZero() { // whose figures come from realisations too
		all = slices.Insert(all, 0, methodKeys{[]string{"simulation"}, []string{"simulation.realisations", "simulation.seed"}})
	}
	return slices.DeleteFunc(all, func(m methodKeys) bool { return slices.Contains(m.methods, cmp.Or(j.Method, "kriging")) })
}

func (c *checker) method() {
	c.oneOf("method", c.Method, "kriging", "simulation", "aidw", "idw")
	for _, foreign := range c.foreignKeys() {
		c.refuse(`applies only to method = "`+strings.Join(foreign.methods, `" or "`)+`"; remove it, or change the method`, foreign.keys...)
	}
}

// setAsideForeignKeys lets an override of the method try another one on a job file as it stands.
func (j *Job) setAsideForeignKeys() {
	for _, foreign := range j.foreignKeys() {
		for _, key := range foreign.keys {
			if j.has(key) && !slices.ContainsFunc(j.source.overridden, func(set string) bool { return within(set, key) }) {
				j.at(key).SetZero()
				j.clearSecondForm(key)
				j.source.setAside = append(slices.Clip(j.source.setAside), key)
			}
		}
	}
}

// SetAside lists the keys that were removed because an override changed the method to one that has no use for them.
// The user is to be told.
func (j *Job) SetAside() []string {
	if j.source == nil {
		return nil
	}
	return slices.Clone(j.source.setAside)
}
