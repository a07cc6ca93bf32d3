package config

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// SideOutputs lists the files that a run writes beside output.files.
func (j *Job) SideOutputs() []string {
	return slices.DeleteFunc([]string{j.Zones.Output, j.Contours.Output}, func(path string) bool { return path == "" })
}

func (c *checker) zones() {
	z := c.Zones
	if z.IsZero() {
		return
	}
	c.excludes("zones.column", "zones.file")
	c.require(z.ID == "" || z.File != "", "zones.id", "names a column of zones.file; give that file, or use zones.column for the target points")
	if density, err := strconv.ParseFloat(z.Density, 64); err == nil {
		c.inRange("zones.density", density, density > 0, "above 0")
	}
	c.endsIn("zones.output", z.Output, ".csv", ".gpkg", ".geojson", ".parquet")
	c.refuse("cannot be simulated, and the figures of [zones] come from realisations; remove one of the two", "data.secondary", "data.categorical")
	c.require(c.Simulation.Realisations != 1, "simulation.realisations", "one gives the zones no uncertainty; give more, such as 100")
}

func (c *checker) contours() {
	c.distinctNumbers("contours.levels", c.Contours.Levels)
	c.positive("contours.interval", c.Contours.Interval)
	c.excludes("contours.interval", "contours.levels")
	c.endsIn("contours.output", c.Contours.Output, ".gpkg", ".geojson", ".dxf")
}

func (c *checker) endsIn(key, path string, extensions ...string) {
	known := path == "" || slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
	c.require(known, key, "%s has an unknown format; end the name in %s", filepath.Base(path), spelling.Or(extensions))
}
