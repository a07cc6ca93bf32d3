package config

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/krigo/krigo/internal/crs"
	"github.com/krigo/krigo/internal/spelling"
)

const (
	maxBins  = 1000
	maxLags  = 1000
	maxPower = 1_000_000
	maxK     = 1024
)

// Validate checks all that can be checked without the data: each key's range, keys that conflict, and keys that
// the method has no use for. Data.File may be empty, for data in memory.
func (j *Job) Validate() error {
	if j.Version > formatVersion {
		return j.newerVersion(int64(j.Version))
	}
	c := checker{Job: j}
	c.positive("version", float64(j.Version))
	c.oneOf("method", j.Method, "kriging", "simulation", "aidw", "idw")
	c.data()
	for _, foreign := range foreignKeys(j.Method) {
		c.refuse("applies only to method = "+foreign.methods+"; remove it, or change the method", foreign.keys...)
	}
	c.model()
	c.fit()
	c.neighbours()
	c.idw()
	c.target()
	c.output()
	c.oneOf("compute.precision", j.Compute.Precision, "auto", "single", "double")
	return c.err
}

// ValidateFor checks the keys that depend on whether the data has times.
func (j *Job) ValidateFor(timed bool) error {
	c := checker{Job: j}
	if timed {
		c.require(j.Model.Type != "spatial", "model.type",
			`spatial does not fit data with times; remove it, or set data.time = "none"`)
	} else if key := j.TimeKey(); key != "" {
		c.refuse("needs data with times; name the column in data.time, or remove this key", key)
	}
	if given := j.GivenModel(timed); c.err == nil {
		return j.Locate(given.ValidateGiven())
	}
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

func (c *checker) data() {
	d := &c.Data
	c.distinct("data.value", d.Value)
	c.distinct("data.time", d.Time)
	c.distinct("data.drift", d.Drift)
	c.require(d.X == "" || d.X != d.Y, "data.y", "names the same column as data.x; give each its own")
	for _, name := range d.Drift {
		c.require(!slices.Contains(d.Value, name), "data.drift", "%s is a value too; a column cannot be its own drift", spelling.Quote(name))
	}
	c.require(len(d.Time) <= 6, "data.time", "has %d columns; give at most year, month, day, hour, minute and second", len(d.Time))
	if _, err := crs.Parse(d.CRS); err != nil {
		c.require(false, "data.crs", "%w", err)
	}
	c.oneOf("data.layout", d.Layout, "long", "wide")
	c.require(d.Layout != "wide" || len(d.Value) <= 1, "data.value", "a wide table holds one variable; give one name")
	c.oneOf("data.duplicates", d.Duplicates, "mean", "first", "error")
	c.oneOf("data.decimal", d.Decimal, ".", ",")
	c.oneOf("data.date_order", d.DateOrder, "dmy", "mdy", "ymd", "excel", "none")
	if len(d.Delimiter) == 1 {
		mark := rune(d.Delimiter[0])
		c.require(mark < unicode.MaxASCII && !unicode.IsLetter(mark) && !unicode.IsDigit(mark) && !slices.Contains([]rune("\"\r\n.-+"), mark),
			"data.delimiter", `%q cannot part columns; give a mark such as "," or ";", "tab" or "space"`, d.Delimiter)
	} else {
		c.require(d.Delimiter == "" || d.Delimiter == "tab" || d.Delimiter == "space", "data.delimiter",
			`%s is not one character; give a mark such as "," or ";", "tab" or "space"`, spelling.Quote(d.Delimiter))
	}
	c.require(d.Header >= NoHeader, "data.header", `%d is no line; give a line number, or "none"`, d.Header)
	piped := slices.DeleteFunc([]string{d.File, d.Stations, c.Target.Points}, func(file string) bool { return file != standardInput })
	c.require(len(piped) <= 1, "data.file", "only one table can come from standard input; give the others as files")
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

func (c *checker) target() {
	t := &c.Target
	c.excludes("target.points", "target.extent", "target.cell", "target.size", "target.like", "target.rasters")
	c.excludes("target.like", "target.extent", "target.cell", "target.size")
	c.excludes("target.cell", "target.size")
	if e := t.Extent; len(e) > 0 {
		c.require(len(e) == 4, "target.extent", "has %s; give [xmin, ymin, xmax, ymax]", spelling.Count(len(e), "number"))
		c.require(len(e) != 4 || e[0] < e[2] && e[1] < e[3] && !math.IsInf(e[2]-e[0]+e[3]-e[1], 0), "target.extent",
			"%v is no rectangle; give [xmin, ymin, xmax, ymax], each maximum above its minimum (across the date line, 185 for -175)", e)
	}
	c.positive("target.cell", t.Cell)
	var size []float64
	for _, cells := range t.Size {
		size = append(size, float64(cells))
	}
	c.allPositive("target.size", size, 2, "[columns, rows]")
	c.allPositive("target.block", t.Block, 2, "[width, height]")
	for _, drift := range slices.Sorted(maps.Keys(t.Rasters)) {
		c.require(slices.Contains(c.Data.Drift, drift), "target.rasters",
			"%s is not in data.drift; add it there, or remove it here", spelling.Quote(drift))
		c.require(t.Rasters[drift] != "", "target.rasters", "%s has no file; give one", spelling.Quote(drift))
	}
	if len(t.Times.At) > 0 {
		c.distinct("target.times", t.Times.At)
		c.refuse("cannot go with a list of times; give a list or a range", "target.times.from", "target.times.to", "target.times.step")
	} else if !t.Times.IsZero() {
		c.require(t.Times.From != "" && t.Times.To != "", "target.times", "a range needs both ends; give from and to")
		c.positive("target.times.step", t.Times.Step)
	}
}

func (c *checker) output() {
	c.distinct("output.files", c.Output.Files)
	b := c.Output.Bounds
	c.require(len(b) == 0 || len(b) == 2 && b[0] < b[1], "output.bounds", "%v is no interval; give [low, high], such as [0, inf]", b)
}
