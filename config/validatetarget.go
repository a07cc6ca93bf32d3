package config

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/spelling"
)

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
	if c.Data.Z == "" {
		c.allPositive("target.block", t.Block, 2, "[width, height]")
	} else {
		c.allPositive("target.block", t.Block, 3, "[width, height, thickness]")
	}
	c.crs("target.crs", t.CRS)
	if t.Clip != "" && t.Clip != "hull" {
		distance, err := strconv.ParseFloat(t.Clip, 64)
		c.require(err == nil && distance > 0 && !math.IsInf(distance, 0), "target.clip",
			`%s does not fit here; give "hull", or a distance above 0`, spelling.Quote(t.Clip))
	}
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

func (c *checker) levels() {
	l := &c.Target.Levels
	if len(l.At) > 0 {
		c.refuse("cannot go with a list of levels; give a list or a range", "target.levels.from", "target.levels.to", "target.levels.step")
		c.distinctNumbers("target.levels", l.At)
		rising := slices.IsSorted(l.At)
		falling := slices.IsSortedFunc(l.At, func(a, b float64) int { return cmp.Compare(b, a) })
		c.require(rising || falling, "target.levels", "are out of order; list them rising or falling")
	} else if !l.IsZero() {
		c.require(l.From != nil && l.To != nil, "target.levels", "a range needs both ends; give from and to")
		for _, number := range []*float64{l.From, l.To, &l.Step} {
			if number != nil {
				c.inRange("target.levels", *number, true, "that is finite")
			}
		}
	}
}

func (c *checker) output() {
	c.distinctNumbers("output.quantiles", c.Output.Quantiles)
	for _, p := range c.Output.Quantiles {
		c.inRange("output.quantiles", p, p > 0 && p < 1, "between 0 and 1, such as 0.95")
	}
	c.distinctNumbers("output.exceeds", c.Output.Exceeds)
	for _, layer := range slices.Sorted(maps.Keys(c.Output.ExceedsByLayer)) {
		c.require(len(c.Output.Exceeds) == 0, "output.exceeds", "is both a list and a table by layer; give one of them")
		c.distinctNumbers("output.exceeds", c.Output.ExceedsByLayer[layer])
	}
	c.oneOf("output.compression", c.Output.Compression, "none", "deflate", "zstd")
	c.distinct("output.files", c.Output.Files)
	b := c.Output.Bounds
	c.require(len(b) == 0 || len(b) == 2 && b[0] < b[1], "output.bounds", "%v is no interval; give [low, high], such as [0, inf]", b)
}
