package target

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/input"
)

// Points is a list of places. Those of Targets are in the CRS of the maps.
type Points struct {
	X, Y  []float64
	Z     []float64 // rising upward; nil unless each has its own
	Times []float64 // nil unless each has its own
	Drift [][]float64

	Header []string                                  // the columns that an output repeats
	Row    func(target int, cells []string) []string // appends their text

	files []string // that they were read from
}

func (r reader) usePointsInMemory(t *Targets, points *Points) (err error) {
	keys := r.job.Target
	if keys.Points != "" || keys.Like != "" || len(keys.Extent)+len(keys.Size)+len(keys.Rasters) > 0 || keys.Cell != 0 {
		return r.job.Errorf("target", "the targets are in memory too; give one of the two")
	}
	if r.data.Z != nil && (points.Z == nil) == keys.Levels.IsZero() {
		return r.job.Errorf("target.levels", "the data has three dimensions; give the points either a third coordinate or these levels")
	}
	t.systems, err = r.chooseSystems(inputCRS{}, inputCRS{})
	if err != nil {
		return err
	}
	if err := points.check(t.isGeographic()); err != nil {
		return err
	}
	t.Points = points
	return checkReach(t, func(target int) string { return fmt.Sprintf("Points, index %d", target) })
}

func (r reader) readPoints(ctx context.Context, t *Targets) error {
	p, err := input.ReadPoints(ctx, r.job, r.data.Data, r.tables...)
	if err != nil {
		return err
	}
	r.log.Tell(p.Notices, p.Warnings)
	file := inputCRS{"target.points", r.job.Target.Points, p.CRS}
	asked, _ := crs.Read(r.job.Target.CRS) // chooseSystems reports a fault in it
	if p.InDegrees && !asked.IsGeographic() {
		file.crs = crs.FromEPSG(crs.WGS84)
		if r.data.Geographic {
			file.crs = r.data.CRS
		} else {
			r.log.Noticef("%s is in degrees, which are taken to be those of %s", file.path, file.crs)
		}
	}
	t.systems, err = r.chooseSystems(file, file)
	if err != nil {
		return err
	}
	toMaps, err := r.transform(file.key, file.crs, t.systems.maps)
	if err != nil {
		return err
	}
	t.Points = &Points{Z: p.Z, Times: p.Time, Drift: p.Drift, Header: p.Header, Row: p.Row, files: p.Files}
	t.Points.X, t.Points.Y = transformed(toMaps, p.X, p.Y)
	if notice := toMaps.Notice(); notice != "" && !crs.Same(file.crs, t.systems.data) {
		r.log.Notice(notice)
	}
	return checkReach(t, p.Describe)
}

// checkReach refuses a point that has no place in the data's CRS.
func checkReach(t *Targets, describe func(target int) string) error {
	x, _ := transformed(t.systems.toData, t.Points.X, t.Points.Y)
	if target := slices.IndexFunc(x, math.IsNaN); target >= 0 {
		return fault.Inputf("%s: this target lies beyond the reach of %s or of %s; check its coordinates, and their CRS",
			describe(target), t.systems.maps, t.systems.data)
	}
	return nil
}
