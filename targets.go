package krigo

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/input"
	"github.com/krigo/krigo/internal/mask"
	"github.com/krigo/krigo/internal/raster"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/modules/stvmfm"
)

// targets is where and when a run predicts.
type targets struct {
	grid    *raster.Grid // or points
	points  *pointList
	times   []float64 // none for spatial data, or points with times of their own
	mask    *mask.Mask
	rasters []*raster.Raster // the drift on a grid
}

type pointList struct {
	x, y, times []float64
	drift       [][]float64
	header      []string
	row         func(target int, cells []string) []string
}

// places counts the targets of one time.
func (t *targets) places() int {
	if t.grid != nil {
		return t.grid.Cells()
	}
	return len(t.points.x)
}

func (t *targets) steps() int { return max(1, len(t.times)) }

func (s *study) readTargets(ctx context.Context) (t *targets, err error) {
	defer s.lap("read")
	t = &targets{}
	keys := s.job.Target
	if keys.Mask != "" {
		if t.mask, err = mask.Read(keys.Mask); err != nil {
			return nil, err
		}
		t.mask.Geographic = s.data.Geographic
	}
	if t.points, err = s.readPoints(ctx); err != nil {
		return nil, err
	}
	if err := s.chooseTimes(t); err != nil {
		return nil, err
	}
	if t.points == nil {
		if t.rasters, err = s.readDriftRasters(); err != nil {
			return nil, err
		}
		grid, err := s.chooseGrid(t, t.steps())
		if err != nil {
			return nil, err
		}
		t.grid = &grid
	}
	if len(keys.Block) > 0 {
		if s.problem.Block = [2]float64(keys.Block); s.data.Geographic && slices.Max(keys.Block) > 45 {
			return nil, s.job.Errorf("target.block", "%v is in degrees, as the coordinates are, and too large; give a size such as [0.1, 0.1]", keys.Block)
		}
	}
	s.warnOfFarTargets(t)
	return t, nil
}

func (s *study) readPoints(ctx context.Context) (*pointList, error) {
	keys := s.job.Target
	if s.options.Points != nil {
		if keys.Points != "" || keys.Like != "" || len(keys.Extent)+len(keys.Size)+len(keys.Rasters) > 0 || keys.Cell != 0 {
			return nil, s.job.Errorf("target", "the targets are in memory too; give one of the two")
		}
		return s.options.Points.asTargets(s.data)
	}
	if keys.Points == "" {
		return nil, nil
	}
	p, err := input.ReadPoints(ctx, s.job, s.data)
	if err != nil {
		return nil, err
	}
	s.tell(p.Notices, p.Warnings)
	return &pointList{x: p.X, y: p.Y, times: p.Time, drift: p.Drift, header: p.Header, row: p.Row}, nil
}

func (s *study) readDriftRasters() (rasters []*raster.Raster, err error) {
	for _, drift := range s.data.Drift {
		path := s.job.Target.Rasters[drift.Name]
		if path == "" {
			return nil, s.job.Errorf("target.rasters", `the drift %s has no values on the grid; give rasters = { %s = "file.tif" }, or target.points with that column`,
				spelling.Quote(drift.Name), drift.Name)
		}
		r, err := raster.Read(path)
		if err == nil {
			err = s.checkRasterCRS("target.rasters", path, r.Header)
		}
		if err != nil {
			return nil, err
		}
		r.Geographic = s.data.Geographic
		rasters = append(rasters, r)
	}
	return rasters, nil
}

// dataTimes lists the distinct times of all layers.
func (s *study) dataTimes() (times []float64) {
	for _, part := range s.problem.Parts {
		times = append(times, part.Set.Times...)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func (s *study) chooseTimes(t *targets) (err error) {
	const mostByDefault, spreadByDefault = 1000, 24
	clock, given := s.data.Clock, s.job.Target.Times
	if own := t.points != nil && t.points.times != nil; clock == nil || own {
		if own && !given.IsZero() {
			return s.job.Errorf("target.times", "the points have times of their own; remove this key, or their time column")
		}
		return nil
	}
	observed := s.dataTimes()
	if t.times, err = clock.Times(given); err != nil {
		return err
	}
	for _, time := range t.times {
		if i, found := slices.BinarySearch(observed, time); !found && !s.problem.Kriging {
			return s.job.Errorf("target.times", "there are no observations at %s, and %s works one time at a time; give one of the data's, such as %s, or use kriging",
				clock.Label(time), s.job.Method, clock.Label(observed[min(i, len(observed)-1)]))
		}
	}
	if t.times != nil {
		return nil
	}
	if t.times = observed; len(observed) > mostByDefault || len(observed) > spreadByDefault && stvmfm.Irregular(s.problem.Parts[0].Set) {
		t.times = nil
		for i := range spreadByDefault {
			t.times = append(t.times, observed[i*(len(observed)-1)/(spreadByDefault-1)])
		}
	}
	s.noticef("chose %d of the data's %s, from %s to %s; target.times changes them",
		len(t.times), spelling.Count(len(observed), "time"), clock.Label(observed[0]), clock.Label(observed[len(observed)-1]))
	return nil
}
