package config

import (
	"strconv"
)

const (
	maxBins  = 1000
	maxLags  = 1000
	maxPower = 1_000_000
	maxK     = 1024

	maxVariables = 8 // of cokriging
)

// Validate checks all that can be checked without the data: each key's range, keys that conflict, and keys that
// the method has no use for. Data.File may be empty, for data in memory.
func (j *Job) Validate() error {
	if j.Version > formatVersion {
		return j.newerVersion(int64(j.Version))
	}
	c := checker{Job: j}
	c.positive("version", float64(j.Version))
	c.method()
	c.data()
	c.variables()
	c.model()
	c.layerModels((*checker).model)
	c.fit()
	c.neighbours()
	c.idw()
	c.positive("simulation.realisations", float64(j.Simulation.Realisations))
	c.target()
	c.levels()
	c.output()
	c.zones()
	c.contours()
	c.oneOf("compute.precision", j.Compute.Precision, "auto", "single", "double")
	return c.err
}

// ValidateFor checks the keys that depend on whether the data has times.
func (j *Job) ValidateFor(timed bool) error {
	check := func(c *checker) {
		if timed {
			c.require(c.Model.Type != "spatial", "model.type", `spatial does not fit data with times; remove it, or set data.time = "none"`)
			c.refuse(`cokriging takes no times; choose one time with data.where and set data.time = "none", or remove this key`, "data.secondary")
		} else if key := c.TimeKey(); key != "" {
			c.refuse("needs data with times; name the column in data.time, or remove this key", key)
		}
		c.givenModel(timed)
	}
	c := checker{Job: j}
	check(&c)
	c.layerModels(check)
	return c.err
}

// TimeKey returns a key of the job that only data with times can use, or the empty string.
func (j *Job) TimeKey() string {
	if j.Model.Type != "" && j.Model.Type != "spatial" {
		return "model.type"
	}
	for _, key := range []string{
		"model.time", "model.joint", "model.k1", "model.k2", "model.k3", "model.time_scale", "model.time_unit",
		"fit.lags", "neighbours.times", "neighbours.time_scale", "target.times",
	} {
		if j.has(key) {
			return key
		}
	}
	return ""
}

func (c *checker) fit() {
	f := &c.Fit
	c.oneOf("fit.method", f.Method, "auto", "marginal", "joint")
	c.positive("fit.cutoff", f.Cutoff)
	c.inRange("fit.bins", float64(f.Bins), f.Bins >= 0 && f.Bins <= maxBins, "from 1 to "+strconv.Itoa(maxBins))
	c.require(len(f.Lags) <= maxLags, "fit.lags", "has %d lags; give at most %d", len(f.Lags), maxLags)
	for i, lag := range f.Lags {
		c.inRange("fit.lags", lag, lag >= 0, "of 0 or more")
		c.require(i == 0 || lag > f.Lags[i-1], "fit.lags", "%g is not above the lag before it; list them in rising order", lag)
	}
}

func (c *checker) neighbours() {
	n := &c.Neighbours
	c.inRange("neighbours.stations", float64(n.Stations), n.Stations >= All, `above 0, or "all"`)
	c.inRange("neighbours.times", float64(n.Times), n.Times >= All, `above 0, or "all"`)
	c.positive("neighbours.nearest", float64(n.Nearest))
	c.positive("neighbours.time_scale", n.TimeScale)
	c.positive("neighbours.max_distance", n.MaxDistance)
	c.positive("neighbours.min", float64(n.Min))
	c.excludes("neighbours.nearest", "neighbours.stations", "neighbours.times")
	c.excludes("neighbours.time_scale", "neighbours.stations", "neighbours.times")
	c.oneOf("neighbours.distance", n.Distance, "plain", "model")
	c.inRange("neighbours.sectors", float64(n.Sectors), n.Sectors == 0 || n.Sectors == 4 || n.Sectors == 8, "of 4 or 8")
	count := max(int(n.Stations), n.Nearest)
	c.require(count == 0 || count >= n.Sectors, "neighbours.sectors", "%d neighbours cannot fill %d sectors; give more neighbours", count, n.Sectors)
	c.require(n.Sectors == 0 || n.Stations != All, "neighbours.sectors", `needs a count to share out, not "all"; give one, or remove this key`)
	c.positive("neighbours.per_station", float64(n.PerStation))
	c.inRange("neighbours.tolerance", n.Tolerance, n.Tolerance >= 0 && n.Tolerance < 1, "above 0 and below 1")
	local := count > 0 || n.Times > 0 || n.MaxDistance > 0 || n.Sectors > 0 || n.PerStation > 0
	c.require(n.Tolerance == 0 || !local, "neighbours.tolerance", `applies only to kriging from all the data; set stations = "all", or remove this key`)
	most := int64(n.Nearest)
	if n.Stations > 0 && n.Times > 0 {
		most = int64(n.Stations) * int64(n.Times)
	}
	c.require(most == 0 || int64(n.Min) <= most, "neighbours.min",
		"%d is more than the %d observations of a neighbourhood, so no target would get a value; lower it", n.Min, most)
}

func (c *checker) idw() {
	w := &c.IDW
	power := "above 0 and at most " + strconv.Itoa(maxPower)
	c.inRange("idw.power", w.Power, w.Power >= 0 && w.Power <= maxPower, power)
	c.inRange("idw.k", float64(w.K), w.K >= 0 && w.K <= maxK, "from 1 to "+strconv.Itoa(maxK))
	c.allPositive("idw.alphas", w.Alphas, 5, "five powers, from dense to sparse places")
	for _, alpha := range w.Alphas {
		c.inRange("idw.alphas", alpha, alpha <= maxPower, power)
	}
	c.inRange("idw.r_min", w.RMin, w.RMin >= 0, "of 0 or more")
	c.positive("idw.r_max", w.RMax)
	c.require(w.RMax == 0 || w.RMax > w.RMin, "idw.r_max", "%g is not above idw.r_min; raise it", w.RMax)
	c.positive("idw.area", w.Area)
	if w.Tolerance != nil {
		c.inRange("idw.tolerance", *w.Tolerance, *w.Tolerance >= 0 && *w.Tolerance < 1, "of 0 or more and below 1")
	}
	c.oneOf("idw.kernel", w.Kernel, "tuned", "naive", "tiled")
	c.oneOf("idw.layout", w.Layout, "soa", "aoas")
	c.oneOf("idw.search", w.Search, "grid", "brute")
}
