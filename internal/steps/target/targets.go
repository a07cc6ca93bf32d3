// Package target says where and when a run predicts: it reads and completes the job's [target] table.
//
// The places of a run are the cells of a grid, row by row from the north, or a list of points. A sheet is all the
// places at one time and level. Sheets are numbered time by time, and within a time level by level.
//
// The maps, the data, each raster and the mask may each have their own CRS. Only places are ever transformed.
package target

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/mask"
	"github.com/krigo/krigo/internal/read/raster"
	"github.com/krigo/krigo/internal/read/table"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
)

// Targets is never changed once read.
type Targets struct {
	Grid   *raster.Grid // or Points; both are in the CRS of the maps
	Points *Points
	Times  []float64 // none for spatial data, or points with times of their own
	Levels []float64 // as the user gave them; none in two dimensions, or for points with a Z of their own
	Block  []float64 // nil for points

	Mask     *mask.Mask
	toMask   *crs.Transform
	clip     clip // nil without target.clip
	drifts   []*gridDrift
	bounds   [2]*gridDrift // nil for an end without a raster
	sidecars []string      // of the rasters
	systems  *systems
	outputs  config.Output
	cache    *cache
	columns  []float64 // a grid's x
	data     *dataset.Dataset
}

// Places counts the targets of one sheet.
func (t *Targets) Places() int {
	if t.Grid != nil {
		return t.Grid.Cells()
	}
	return len(t.Points.X)
}

// Sheets counts the times by the levels.
func (t *Targets) Sheets() int { return max(1, len(t.Times)) * max(1, len(t.Levels)) }

// Sheet returns the positions of a sheet in Times and in Levels.
func (t *Targets) Sheet(sheet int) (time, level int) {
	levels := max(1, len(t.Levels))
	return sheet / levels, sheet % levels
}

// reader holds what every step of Read needs.
type reader struct {
	job    *config.Job
	data   *dataset.Dataset
	log    *notes.Log
	tables []*table.Memory
}

// Read completes the job's targets. Points in memory, if not nil, stand in for target.points.
// That key may also name one of the tables in memory.
func Read(ctx context.Context, job *config.Job, data *dataset.Dataset, inMemory *Points, log *notes.Log, tables ...*table.Memory) (t *Targets, err error) {
	r := reader{job, data, log, tables}
	t = &Targets{Block: job.Target.Block, data: data, outputs: job.Output, cache: &cache{tasks: map[span]tile.Task{}}}
	defer func(t *Targets) {
		for _, file := range t.rasters() {
			file.Close()
		}
	}(t)
	switch {
	case inMemory != nil:
		err = r.usePointsInMemory(t, inMemory)
	case job.Target.Points != "":
		err = r.readPoints(ctx, t)
	default:
		err = r.openRasters(ctx, t)
	}
	if err != nil {
		return nil, err
	}
	r.tellOfShift(t.systems, t.systems.toData)
	if err := r.checkBlock(t); err != nil {
		return nil, err
	}
	if err := r.readMask(ctx, t); err != nil {
		return nil, err
	}
	if t.clip, err = r.readClip(ctx); err != nil {
		return nil, err
	}
	if t.Times, err = r.chooseTimes(t.Points); err != nil {
		return nil, err
	}
	if t.Points == nil || t.Points.Z == nil {
		if t.Levels, err = r.chooseLevels(); err != nil {
			return nil, err
		}
	}
	if t.Points == nil {
		if err := r.completeGrid(ctx, t); err != nil {
			return nil, err
		}
	}
	if err := r.readBounds(ctx, t); err != nil {
		return nil, err
	}
	r.warnOfFarTargets(t)
	return t, r.warnOfFarDrift(t)
}

// isGeographic reports whether the maps are in degrees.
func (t *Targets) isGeographic() bool {
	return t.systems.maps.IsGeographic() || t.systems.maps.IsZero() && t.data.Geographic
}

func (r reader) checkBlock(t *Targets) error {
	if block := t.Block; len(block) > 0 && t.isGeographic() && max(block[0], block[1]) > 45 {
		return r.job.Errorf("target.block", "%v is in degrees, as the coordinates are, and too large; give a size such as [0.1, 0.1]", block)
	}
	return nil
}

// openRasters settles the CRS of a grid, and the grid itself if a raster gives it.
func (r reader) openRasters(ctx context.Context, t *Targets) (err error) {
	if err := r.openDrifts(ctx, t); err != nil {
		return err
	}
	keys := r.job.Target
	var template *raster.File // whose grid is taken
	var targetsFile, crsFile inputCRS
	if files := t.rasters(); len(files) > 0 {
		crsFile = inputCRS{"target.rasters", files[0].Path, files[0].CRS}
		if len(keys.Extent)+len(keys.Size) == 0 && keys.Cell == 0 {
			template, targetsFile = files[0], crsFile
		}
	}
	if keys.Like != "" {
		template, err = raster.Open(ctx, keys.Like, nil)
		if err != nil {
			return err
		}
		template.Close()
		t.sidecars = append(t.sidecars, template.Sidecars...)
		targetsFile = inputCRS{"target.like", keys.Like, template.CRS}
		if !targetsFile.crs.IsZero() {
			crsFile = targetsFile
		}
	}
	t.systems, err = r.chooseSystems(targetsFile, crsFile)
	if err != nil || template == nil {
		return err
	}
	toTemplate, err := r.transformToInput(t.systems, targetsFile, template.Grid)
	switch {
	case err != nil:
		return err
	case !toTemplate.IsIdentity() && keys.Like != "":
		return r.job.Errorf("target.crs", "%s is in %s, so a map in %s cannot have its cells; remove this key, or target.like",
			keys.Like, toTemplate.To, t.systems.maps)
	case !toTemplate.IsIdentity():
		return nil
	case keys.Like == "":
		r.log.Noticef("the grid is that of the drift raster; target.extent and target.cell change it")
	}
	t.Grid = &template.Grid
	return nil
}

func (r reader) completeGrid(ctx context.Context, t *Targets) (err error) {
	if t.Grid == nil {
		grid, err := r.chooseGrid(t)
		if err != nil {
			return err
		}
		t.Grid = &grid
	}
	for column := range t.Grid.Columns {
		t.columns = append(t.columns, t.Grid.X(column))
	}
	for _, d := range t.drifts {
		if d.file == nil {
			continue
		}
		d.toRaster, err = r.transformToInput(t.systems, inputCRS{"target.rasters", d.file.Path, d.file.CRS}, d.file.Grid)
		if err != nil {
			return err
		}
		if err := d.load(ctx, t); err != nil {
			return err
		}
	}
	return nil
}
