// Package target says where and when a run predicts: it reads and completes the job's [target] table.
//
// The places of a run are the cells of a grid, row by row from the north, or a list of points. A sheet is all the
// places at one time and level. Sheets are numbered time by time, and within a time level by level.
package target

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dataset"
	"github.com/krigo/krigo/internal/input"
	"github.com/krigo/krigo/internal/mask"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/raster"
	"github.com/krigo/krigo/internal/spelling"
)

// Targets is never changed once read.
type Targets struct {
	Grid   *raster.Grid // or Points
	Points *Points
	Times  []float64 // none for spatial data, or points with times of their own
	Levels []float64 // as the user gave them; none in two dimensions, or for points with a Z of their own
	Block  []float64 // nil for points

	Mask    *mask.Mask
	rasters []*raster.Raster // the drift on a grid
	columns []float64        // a grid's x
	data    *dataset.Dataset
}

// Points is a list of places.
type Points struct {
	X, Y  []float64
	Z     []float64 // rising upward; nil unless each has its own
	Times []float64 // nil unless each has its own
	Drift [][]float64

	Header []string                                  // the columns that an output repeats
	Row    func(target int, cells []string) []string // appends their text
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
	job  *config.Job
	data *dataset.Dataset
	log  *notes.Log
}

// Read completes the job's targets. Points in memory, if not nil, stand in for target.points.
func Read(ctx context.Context, job *config.Job, data *dataset.Dataset, inMemory *Points, log *notes.Log) (t *Targets, err error) {
	r := reader{job, data, log}
	t = &Targets{Block: job.Target.Block, data: data}
	if err := r.checkBlock(); err != nil {
		return nil, err
	}
	if t.Mask, err = r.readMask(); err != nil {
		return nil, err
	}
	if t.Points, err = r.readPoints(ctx, inMemory); err != nil {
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
		if err := r.completeGrid(t); err != nil {
			return nil, err
		}
	}
	r.warnOfFarTargets(t)
	return t, nil
}

func (r reader) checkBlock() error {
	if block := r.job.Target.Block; len(block) > 0 && r.data.Geographic && max(block[0], block[1]) > 45 {
		return r.job.Errorf("target.block", "%v is in degrees, as the coordinates are, and too large; give a size such as [0.1, 0.1]", block)
	}
	return nil
}

func (r reader) readMask() (*mask.Mask, error) {
	if r.job.Target.Mask == "" {
		return nil, nil
	}
	area, err := mask.Read(r.job.Target.Mask)
	if err != nil {
		return nil, err
	}
	area.Geographic = r.data.Geographic
	return area, nil
}

func (r reader) readPoints(ctx context.Context, inMemory *Points) (*Points, error) {
	keys := r.job.Target
	if inMemory != nil {
		if keys.Points != "" || keys.Like != "" || len(keys.Extent)+len(keys.Size)+len(keys.Rasters) > 0 || keys.Cell != 0 {
			return nil, r.job.Errorf("target", "the targets are in memory too; give one of the two")
		}
		if r.data.Z != nil && (inMemory.Z == nil) == keys.Levels.IsZero() {
			return nil, r.job.Errorf("target.levels", "the data has three dimensions; give the points either a third coordinate or these levels")
		}
		return inMemory, inMemory.check(r.data.Geographic)
	}
	if keys.Points == "" {
		return nil, nil
	}
	p, err := input.ReadPoints(ctx, r.job, r.data.Data)
	if err != nil {
		return nil, err
	}
	r.log.Tell(p.Notices, p.Warnings)
	return &Points{X: p.X, Y: p.Y, Z: p.Z, Times: p.Time, Drift: p.Drift, Header: p.Header, Row: p.Row}, nil
}

func (r reader) completeGrid(t *Targets) (err error) {
	if t.rasters, err = r.readDriftRasters(); err != nil {
		return err
	}
	grid, err := r.chooseGrid(t, t.Sheets())
	if err != nil {
		return err
	}
	t.Grid = &grid
	for column := range grid.Columns {
		t.columns = append(t.columns, grid.X(column))
	}
	return nil
}

func (r reader) readDriftRasters() (rasters []*raster.Raster, err error) {
	for _, drift := range r.data.Drift {
		path := r.job.Target.Rasters[drift.Name]
		if path == "" {
			return nil, r.job.Errorf("target.rasters", `the drift %s has no values on the grid; give rasters = { %s = "file.tif" }, or target.points with that column`,
				spelling.Quote(drift.Name), drift.Name)
		}
		values, err := raster.Read(path)
		if err == nil {
			err = r.checkRasterCRS("target.rasters", path, values.Header)
		}
		if err != nil {
			return nil, err
		}
		values.Geographic = r.data.Geographic
		rasters = append(rasters, values)
	}
	return rasters, nil
}
