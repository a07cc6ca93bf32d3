package output

import (
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/read/raster"
)

// The bounds on an overview. The maps shrink to fit, and below minOverviewSide times are left out instead.
const (
	overviewPixels  = 12 << 20
	maxOverviewSide = 1000
	minOverviewSide = 150
	maxOverviewDots = 20_000

	drawnRealisations = 3
)

// Overview is a copy of a run's maps that is small enough to draw, whatever the run's size.
type Overview struct {
	Layout *Layout
	Grid   raster.Grid // of the pixels of a map
	Steps  []int       // those that it holds, ascending, each as time * max(1, len(Layout.Levels)) + level
	Ranges []Range     // for each field, over all targets, levels and times

	samples []int         // the targets that it holds, ascending; for a grid, one a pixel
	values  [][][]float32 // by field, position in Steps and sample
}

// Range holds the extremes of a field. Without any value, Min is above Max.
type Range struct{ Min, Max float64 }

// newOverview holds at most maxSteps maps of each field.
func newOverview(l *Layout, maxSteps int) *Overview {
	o := &Overview{Layout: l}
	held := 0
	for _, f := range l.Fields {
		if IsDrawn(f) {
			held++
		}
	}
	steps := min(l.steps(), maxSteps)
	perField := overviewPixels / max(1, held)
	side := min(max(int(math.Sqrt(float64(perField/steps))), minOverviewSide), maxOverviewSide, int(math.Sqrt(float64(perField))))
	if l.Grid != nil {
		o.sampleGrid(side)
	} else {
		o.samplePoints(side)
	}
	o.chooseSteps(min(steps, max(1, perField/o.Grid.Cells())))
	o.values = make([][][]float32, len(l.Fields))
	for field, f := range l.Fields {
		o.Ranges = append(o.Ranges, Range{math.Inf(1), math.Inf(-1)})
		for i := 0; IsDrawn(f) && i < len(o.Steps); i++ {
			o.values[field] = append(o.values[field], make([]float32, len(o.samples)))
		}
	}
	return o
}

// IsDrawn reports whether an Overview holds the maps of a field. A few realisations stand for all.
func IsDrawn(f Field) bool { return f.Kind != Realisation || f.Number <= drawnRealisations }

// chooseSteps leaves out times before levels, since a section needs all the levels of a time.
func (o *Overview) chooseSteps(most int) {
	l := o.Layout
	levels := evenIndices(l.levelCount(), min(l.levelCount(), most))
	for _, time := range evenIndices(l.timeCount(), most/len(levels)) {
		for _, level := range levels {
			o.Steps = append(o.Steps, l.step(Tile{Time: time, Level: level}))
		}
	}
}

// evenIndices picks count of the indices below n, evenly, with the first and the last.
func evenIndices(n, count int) []int {
	indices := make([]int, count)
	for i := 1; i < count; i++ {
		indices[i] = int(int64(i) * int64(n-1) / int64(count-1))
	}
	return indices
}

// sampleGrid takes the cell under the centre of each pixel.
func (o *Overview) sampleGrid(side int) {
	full := *o.Layout.Grid
	shrink := min(1, float64(side)/float64(max(full.Columns, full.Rows)))
	o.Grid = full
	o.Grid.Columns, o.Grid.Rows = pixels(shrink*float64(full.Columns)), pixels(shrink*float64(full.Rows))
	for row := range o.Grid.Rows {
		for column := range o.Grid.Columns {
			fullColumn, fullRow, _ := full.Locate(o.Grid.X(column), o.Grid.Y(row))
			o.samples = append(o.samples, fullRow*full.Columns+fullColumn)
		}
	}
}

func pixels(length float64) int { return max(1, int(math.Round(length))) }

// samplePoints frames the points with a margin, which also gives a single point or a line some area.
func (o *Overview) samplePoints(side int) {
	p := o.Layout.Points
	var box raster.Grid
	if len(p.X) > 0 {
		box = raster.Grid{XMin: slices.Min(p.X), YMin: slices.Min(p.Y), XMax: slices.Max(p.X), YMax: slices.Max(p.Y)}
	}
	size := max(box.XMax-box.XMin, box.YMax-box.YMin)
	if size == 0 {
		size = 1
	}
	marginX, marginY := max(0.04*size, (0.3*size-box.XMax+box.XMin)/2), max(0.04*size, (0.3*size-box.YMax+box.YMin)/2)
	g := raster.Grid{XMin: box.XMin - marginX, YMin: box.YMin - marginY, XMax: box.XMax + marginX, YMax: box.YMax + marginY}
	pixel := 1.08 * size / float64(side)
	g.Columns, g.Rows = pixels((g.XMax-g.XMin)/pixel), pixels((g.YMax-g.YMin)/pixel)
	o.Grid, o.samples = g, evenIndices(len(p.X), min(len(p.X), maxOverviewDots, g.Cells()))
}

func (o *Overview) write(tile Tile) error {
	for field, values := range tile.Values {
		r := o.Ranges[field]
		for _, value := range values {
			// Unlike min and max, comparisons pass over NaN.
			if value < r.Min {
				r.Min = value
			}
			if value > r.Max {
				r.Max = value
			}
		}
		o.Ranges[field] = r
	}
	position, held := slices.BinarySearch(o.Steps, o.Layout.step(tile))
	if !held {
		return nil
	}
	from, _ := slices.BinarySearch(o.samples, tile.First)
	to, _ := slices.BinarySearch(o.samples, tile.First+tile.targets())
	for field, values := range tile.Values {
		if o.values[field] == nil {
			continue
		}
		kept := o.values[field][position]
		for i := from; i < to; i++ {
			kept[i] = float32(values[o.samples[i]-tile.First])
		}
	}
	return nil
}

// Map returns the pixels of a drawn field at Steps[position], row by row, for reading only. Points become dots.
func (o *Overview) Map(field, position int) []float32 {
	values, points := o.values[field][position], o.Layout.Points
	if points == nil {
		return values
	}
	g := o.Grid
	image := slices.Repeat([]float32{float32(math.NaN())}, g.Cells())
	radius := max(1, min(float64(max(g.Columns, g.Rows))/70, 0.4*math.Sqrt(float64(g.Cells())/float64(len(values)+1))))
	reach := int(radius)
	for i, target := range o.samples {
		column, row, inside := g.Locate(points.X[target], points.Y[target])
		if !inside || math.IsNaN(float64(values[i])) {
			continue
		}
		for y := max(0, row-reach); y <= min(g.Rows-1, row+reach); y++ {
			for x := max(0, column-reach); x <= min(g.Columns-1, column+reach); x++ {
				if math.Hypot(float64(x-column), float64(y-row)) <= radius+0.42 {
					image[y*g.Columns+x] = values[i]
				}
			}
		}
	}
	return image
}

// Aspect is the width over the height at which to draw a map: true to scale, unless that would be a sliver.
func (o *Overview) Aspect() float64 {
	g := o.Grid
	aspect := (g.XMax - g.XMin) / (g.YMax - g.YMin)
	if o.Layout.Geographic {
		aspect *= math.Cos((g.YMin + g.YMax) / 2 * math.Pi / 180)
	}
	return min(max(aspect, 0.2), 5)
}

// Omissions says in sentences what the maps leave out.
func (o *Overview) Omissions() []string {
	var sentences []string
	l := o.Layout
	levels, _ := slices.BinarySearch(o.Steps, l.levelCount()) // those of the first time
	if times := len(o.Steps) / levels; times < l.timeCount() {
		sentences = append(sentences, fmt.Sprintf("The maps show %d of the %d times.", times, l.timeCount()))
	}
	if levels < l.levelCount() {
		sentences = append(sentences, fmt.Sprintf("The maps show %d of the %d levels.", levels, l.levelCount()))
	}
	if l.Points != nil && len(o.samples) < l.targets() {
		sentences = append(sentences, fmt.Sprintf("The maps show %d of the %d targets.", len(o.samples), l.targets()))
	}
	if l.Points != nil && l.Time != "" && len(l.Times) == 0 {
		sentences = append(sentences, "Targets of all times share one map, where later rows cover earlier ones.")
	}
	return sentences
}
