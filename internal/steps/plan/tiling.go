package plan

import (
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/target"
)

// Tiling cuts the places into spans, which are whole rows of a grid, and the sheets into batches. A tile is one span
// of one batch, and tiles are numbered batch by batch.
type Tiling struct {
	tile.Shape
	Spans int // of a sheet

	targets *target.Targets
}

func newTiling(targets *target.Targets, shape tile.Shape) Tiling {
	if grid := targets.Grid; grid != nil {
		shape.Places = max(1, shape.Places/grid.Columns) * grid.Columns
	}
	if len(targets.Levels) > 0 || len(targets.Times) == 0 {
		shape.Times = 1 // the sheets of a batch may differ only in their times
	}
	return Tiling{Shape: shape, Spans: (targets.Places() + shape.Places - 1) / shape.Places, targets: targets}
}

// Tiles counts them.
func (t *Tiling) Tiles() int { return t.Spans * ((t.targets.Sheets() + t.Times - 1) / t.Times) }

// Extent is what a tile covers: the places [From, To) of so many sheets.
type Extent struct{ FirstSheet, Sheets, From, To int }

// Extent locates a tile.
func (t *Tiling) Extent(index int) Extent {
	e := Extent{FirstSheet: index / t.Spans * t.Times, From: index % t.Spans * t.Places}
	e.Sheets = min(t.Times, t.targets.Sheets()-e.FirstSheet)
	e.To = min(e.From+t.Places, t.targets.Places())
	return e
}

// Task is the work of a tile.
func (t *Tiling) Task(index int) (*tile.Task, error) {
	e := t.Extent(index)
	task, err := t.targets.Task(e.FirstSheet, e.From, e.To)
	if err == nil && t.Times > 1 {
		task.Steps = t.targets.Times[e.FirstSheet:][:e.Sheets]
	}
	return task, err
}
