package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/write/chart"
	"github.com/krigo/krigo/internal/write/output"
)

// verticalSections cut a field's volume through its middle, along x and along y, at the first time.
// There are none unless the overview holds several levels.
func verticalSections(o *output.Overview, field int, c output.Colouring) ([]*plot, error) {
	layout, grid := o.Layout, o.Grid
	var heights []float64
	var maps [][]float32
	for position, step := range o.Steps {
		if step < len(layout.Levels) {
			heights, maps = append(heights, layout.Levels[step]), append(maps, o.Map(field, position))
		}
	}
	if len(heights) < 2 {
		return nil, nil
	}
	cuts := []struct {
		along, at string
		scale     chart.Scale
		columns   int
		pixel     func(column int) int
	}{
		{
			layout.X, layout.Y + " = " + chart.Label(grid.Y(grid.Rows/2)), chart.Scale{Min: grid.XMin, Max: grid.XMax}, grid.Columns,
			func(column int) int { return grid.Rows/2*grid.Columns + column },
		},
		{
			layout.Y, layout.X + " = " + chart.Label(grid.X(grid.Columns/2)), chart.Scale{Min: grid.YMin, Max: grid.YMax}, grid.Rows,
			func(column int) int { return (grid.Rows-1-column)*grid.Columns + grid.Columns/2 },
		},
	}
	vertical := chart.NewScale(slices.Min(heights), slices.Max(heights))
	rows := levelsOfRows(heights, vertical, layout.ZDown)
	var plots []*plot
	for _, cut := range cuts {
		p := newPlot(cut.scale, vertical, 2)
		p.Title, p.XLabel, p.YLabel = "Section at "+cut.at, cut.along, layout.Z
		for i := 0; layout.ZDown && i < len(p.YTicks); i++ {
			p.YTicks[i].Share = 1 - p.YTicks[i].Share
		}
		var values []float32
		for _, level := range rows {
			for column := range cut.columns {
				values = append(values, maps[level][cut.pixel(column)])
			}
		}
		picture, err := dataURL(c.Paint(values, cut.columns))
		if err != nil {
			return nil, err
		}
		p.Pictures, p.Caption = []template.URL{picture}, "The prediction, in the colours of its map. The height is not to scale."
		if len(layout.Times) > 0 {
			p.Title += fmt.Sprintf(", on %s", layout.Times[0].Label)
		}
		plots = append(plots, p)
	}
	return plots, nil
}

// levelsOfRows gives each row of pixels, from the top, its nearest level: levels need not be evenly spaced.
func levelsOfRows(heights []float64, vertical chart.Scale, isDepth bool) []int {
	const rows = 240
	levels := make([]int, rows)
	for row := range levels {
		share := (float64(row) + 0.5) / rows
		if !isDepth {
			share = 1 - share
		}
		apart := func(height float64) float64 { return math.Abs(vertical.Share(height) - share) }
		levels[row] = slices.Index(heights, slices.MinFunc(heights, func(a, b float64) int { return cmp.Compare(apart(a), apart(b)) }))
	}
	return levels
}
