package config

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"unicode"

	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
)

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
	c.crs("data.crs", d.CRS)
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

func (c *checker) crs(key, name string) {
	if _, err := crs.Read(name); err != nil {
		c.require(false, key, "%w", err)
	}
}

// variables checks the keys that give columns a role beside the value.
func (c *checker) variables() {
	d := &c.Data
	c.oneOf("data.z_positive", d.ZPositive, "up", "down")
	c.require(d.Z == "" || d.Z != d.X && d.Z != d.Y && !slices.Contains(d.Value, d.Z), "data.z",
		"%s is a coordinate or a value already; name the column of depth or elevation", spelling.Quote(d.Z))
	if d.Z == "" {
		c.refuse("needs a third coordinate; name its column in data.z, or remove this key", "data.z_positive", "target.levels")
	}
	if constant, err := strconv.ParseFloat(d.Error, 64); err == nil {
		c.inRange("data.error", constant, constant >= 0, "of 0 or more, or a column")
	}
	for _, column := range slices.Sorted(maps.Keys(d.Where)) {
		condition := d.Where[column]
		c.require((len(condition.OneOf) > 0) != (condition.Min != "" || condition.Max != ""), "data.where",
			"%s needs either values or a range; give a value, a list, or { min = ..., max = ... }", spelling.Quote(column))
	}
	c.distinct("data.secondary", d.Secondary)
	c.require(len(d.Secondary) < maxVariables, "data.secondary", "has %d columns; give at most %d", len(d.Secondary), maxVariables-1)
	for _, name := range d.Secondary {
		c.require(!slices.Contains(d.Value, name), "data.secondary", "%s is the value too; list only the other columns", spelling.Quote(name))
	}
	c.require(len(d.Value) <= 1 || len(d.Secondary) == 0 && !d.Categorical, "data.value",
		"cokriging and classes map one column; give one, and run a job for each")
	c.excludes("data.categorical", "data.secondary", "data.error", "model.offset", "model.mean",
		"output.variance", "output.quantiles", "output.exceeds", "output.bounds")
	c.require(!d.Categorical || c.Model.Spread != "local", "model.spread", "classes have no interval to scale; remove it")
	c.require(!d.Categorical || cmp.Or(c.Model.Transform, "none") == "none", "model.transform", "classes cannot be transformed; remove it")
	c.angles()
}

// angles refuses what needs the values to be in an order.
func (c *checker) angles() {
	if c.Data.Period == 0 {
		return
	}
	c.positive("data.period", c.Data.Period)
	c.excludes("data.period", "data.categorical", "data.secondary", "model.offset", "model.mean",
		"output.quantiles", "output.exceeds", "output.bounds", "output.powers")
	c.require(c.Method != "simulation" && c.Zones.IsZero() && c.Contours.IsZero(), "data.period",
		"angles have no simulation, zones or contours; remove those, or this key")
	for _, keys := range append(slices.Collect(maps.Values(c.Models)), c.Model) {
		c.require(cmp.Or(keys.Transform, "none") == "none", "data.period", "angles cannot be transformed; remove the transform")
	}
}
