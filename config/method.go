package config

import "slices"

// methodKeys are keys that only some methods use.
type methodKeys struct {
	methods string // for messages
	keys    []string
}

// foreignKeys are those that a method would ignore.
func foreignKeys(method string) (foreign []methodKeys) {
	if method == "idw" || method == "aidw" {
		foreign = append(foreign, methodKeys{`"kriging"`, []string{
			"data.drift", "model.type", "model.transform", "model.k1", "model.k2", "model.k3", "model.time_scale",
			"model.space", "model.time", "model.joint", "fit.method", "fit.cutoff", "fit.bins", "fit.lags", "fit.shared",
			"fit.anisotropy", "neighbours.times", "neighbours.time_scale", "target.rasters", "target.block", "output.variance",
		}})
	} else {
		foreign = append(foreign, methodKeys{`"idw" or "aidw"`, []string{"idw.tolerance", "idw.kernel", "idw.layout", "idw.search"}})
	}
	if method != "idw" {
		foreign = append(foreign, methodKeys{`"idw"`, []string{"idw.power"}})
	}
	if method != "aidw" {
		foreign = append(foreign, methodKeys{`"aidw"`, []string{"idw.k", "idw.alphas", "idw.r_min", "idw.r_max", "idw.area", "output.powers"}})
	}
	return foreign
}

// setAsideForeignKeys lets an override of the method try another one on a job file as it stands.
func (j *Job) setAsideForeignKeys() {
	for _, foreign := range foreignKeys(j.Method) {
		for _, key := range foreign.keys {
			if j.has(key) && !slices.ContainsFunc(j.source.overridden, func(set string) bool { return within(set, key) }) {
				j.at(key).SetZero()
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
