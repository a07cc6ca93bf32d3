package input

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
)

// Init reads a data file and returns a commented job for it, to be saved in the working folder. The job does what
// running the file directly does. Overrides are those of --set, for what cannot be guessed. Data holds the notes.
func Init(ctx context.Context, path string, overrides ...string) (text string, data *Data, err error) {
	job := &config.Job{Version: 1, Data: config.Data{File: path}}
	if err := job.Set(overrides...); err != nil {
		return "", nil, err
	}
	if err := job.Validate(); err != nil {
		return "", nil, err
	}
	if data, err = Read(ctx, job); err != nil {
		return "", nil, err
	}
	job.Data = data.Resolved
	if data.Clock != nil {
		job.Model.TimeUnit = data.Clock.Unit()
	}
	var out strings.Builder
	fmt.Fprintf(&out, "# A krigo job for %s, with %s.\n", spelling.Quote(filepath.Base(path)), spelling.Count(len(data.X), "row"))
	fmt.Fprintf(&out, "# Its columns are %s.\n", spelling.List(data.source.Columns))
	out.WriteString("# What is left out is fitted or chosen. Remove the # before a key to set it.\n")
	given := strings.SplitAfter(job.TOML(""), "\n\n")
	for _, section := range suggestions(data) {
		text := section.heading
		if i := slices.IndexFunc(given, section.is); i >= 0 {
			text = strings.TrimRight(given[i], "\n") + "\n"
			given = slices.Delete(given, i, i+1)
		}
		out.WriteString("\n" + text + section.comments(text))
	}
	for _, table := range given {
		out.WriteString("\n" + strings.TrimRight(table, "\n") + "\n")
	}
	return out.String(), data, nil
}

// section is a table of the job with the keys worth knowing, each as "key = example  # meaning".
type section struct {
	heading string
	keys    []string
}

// is reports whether a block of TOML is this section. The top of the job has no heading, and comes first.
func (s section) is(block string) bool { return strings.HasPrefix(block, s.heading) }

// comments suggests the keys that a block of TOML does not give.
func (s section) comments(block string) (text string) {
	for _, line := range s.keys {
		key, _, _ := strings.Cut(line, "=")
		if !strings.Contains("\n"+block, "\n"+key+"=") {
			setting, meaning, _ := strings.Cut(line, "  # ")
			text += fmt.Sprintf("# %-34s # %s\n", setting, meaning)
		}
	}
	return text
}

func suggestions(d *Data) []section {
	xLow, xHigh := bounds(d.X, math.NaN())
	yLow, yHigh := bounds(d.Y, math.NaN())
	const cellsAcross = 200
	cell, _ := strconv.ParseFloat(strconv.FormatFloat(max(xHigh-xLow, yHigh-yLow, 1e-6)/cellsAcross, 'e', 0, 64), 64)
	edge := func(at, outwards float64) float64 {
		return roundedLike((math.Floor(at/cell)+outwards)*cell, math.Abs(at)+10*cell)
	}
	target := []string{
		fmt.Sprintf("extent = [%s, %s]  # xmin, ymin, xmax, ymax", pointText(edge(xLow, 0), edge(yLow, 0)), pointText(edge(xHigh, 1), edge(yHigh, 1))),
		"cell = " + strconv.FormatFloat(cell, 'f', -1, 64) + "  # in the unit of the coordinates",
		`points = "targets.csv"  # instead of a grid`,
		`mask = "border.geojson"  # cells outside it get no value`,
	}
	neighbours := []string{`stations = 16  # the nearest so many, or "all"`}
	if d.Clock != nil {
		first, _ := bounds(d.Time, math.NaN())
		target = append(target, fmt.Sprintf("times = [%q]  # or { from = ..., to = ..., step = 1 }", d.Clock.Label(first)))
		neighbours = append(neighbours, `times = 5  # the nearest so many, or "all"`)
	}
	return []section{
		{"", []string{`method = "kriging"  # or "simulation", "idw", "aidw"`}},
		{"[data]\n", []string{
			`crs = "EPSG:32632"  # of the coordinates; it places the map in a GIS`,
			"missing = [-9999]  # codes for no value, beside empty cells and NA",
			`drift = ["x", "y"]  # a linear trend, or columns such as a height`,
		}},
		{"[model]\n", []string{`transform = "log"  # for skewed values above 0`}},
		{"[neighbours]\n", neighbours},
		{"[target]\n", target},
		{"[output]\n", []string{
			`files = ["map.tif", "report.html"]  # .csv .tif .nc .asc .vti .gpkg .parquet .png .html; or use -o`,
			"variance = true  # write the kriging variance too",
		}},
	}
}
