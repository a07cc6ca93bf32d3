package target

import (
	"cmp"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// systems holds the CRS of the data and that of the maps. Both may be unknown, and then they are the same.
type systems struct {
	data, maps crs.CRS
	toData     *crs.Transform
	fromData   *crs.Transform
}

func (s *systems) differ() bool { return !s.toData.IsIdentity() }

// inputCRS is the CRS that an input names, which may be none.
type inputCRS struct {
	key, path string
	crs       crs.CRS
}

// chooseSystems takes the maps' CRS from target.crs, or else from the input that gives the targets, or else from the
// data. Data without a CRS borrows that of crsFile.
func (r reader) chooseSystems(targetsFile, crsFile inputCRS) (*systems, error) {
	s := &systems{data: r.data.CRS}
	asked, err := crs.Read(r.job.Target.CRS)
	if err != nil {
		return nil, r.job.Errorf("target.crs", "%w", err)
	}
	if s.data.IsZero() && !asked.IsZero() {
		return nil, r.job.Errorf("target.crs", "the data's CRS is unknown, so nothing can be moved to %s; give it in data.crs", asked)
	}
	if s.data.IsZero() && !crsFile.crs.IsZero() {
		if crsFile.crs.IsGeographic() {
			return nil, r.degreesAgainstPlane(crsFile)
		}
		s.data = crsFile.crs
		r.log.Noticef("the data is taken to be in %s, as %s is; data.crs changes that", s.data, crsFile.path)
	}
	s.maps = cmp.Or(asked, targetsFile.crs, s.data)
	if crs.Same(s.maps, s.data) {
		s.maps = cmp.Or(asked, s.data)
	} else if asked.IsZero() {
		r.log.Noticef("the outputs are in %s, as %s is", s.maps, targetsFile.path)
	}
	key := targetsFile.key
	if !asked.IsZero() {
		key = "target.crs"
	}
	s.toData, err = r.transform(key, s.maps, s.data)
	if err != nil {
		return nil, err
	}
	s.fromData, err = r.transform(key, s.data, s.maps)
	return s, err
}

func (r reader) degreesAgainstPlane(input inputCRS) error {
	return r.job.Errorf(input.key, "%s is in degrees and the data is not; give the data's CRS in data.crs, and krigo reprojects", input.path)
}

func (r reader) transform(key string, from, to crs.CRS) (*crs.Transform, error) {
	t, err := crs.NewTransform(from, to)
	if err != nil {
		return nil, r.job.Errorf(key, "%w", err)
	}
	return t, nil
}

// tellOfShift names the change of datum that a transform from the maps makes where the data lies.
func (r reader) tellOfShift(s *systems, fromMaps *crs.Transform) {
	if fromMaps.IsIdentity() {
		return
	}
	x, y := transformed(s.fromData, r.data.X[:1], r.data.Y[:1])
	fromMaps.Apply(slices.Clone(x), slices.Clone(y))
	if notice := fromMaps.Notice(); notice != "" {
		r.log.Notice(notice)
	}
}

// transformToInput returns the transform from the maps to a raster or a mask with some extent.
func (r reader) transformToInput(s *systems, input inputCRS, extent raster.Grid) (*crs.Transform, error) {
	fitsDegrees := max(-extent.YMin, extent.YMax) <= 91
	system := input.crs
	switch {
	case system.IsZero():
		system = s.maps
		if s.maps.IsGeographic() != fitsDegrees && s.data.IsGeographic() == fitsDegrees {
			system = s.data
		}
		if system.IsGeographic() && !fitsDegrees {
			return nil, r.job.Errorf(input.key, "%s names no CRS, and is not in degrees, as the data is; "+
				"put a .prj file beside it, or give its CRS in target.crs", input.path)
		}
		if s.differ() {
			r.log.Noticef("%s names no CRS, and is taken to be in %s", input.path, system)
		}
	case s.data.IsZero() && system.IsGeographic():
		return nil, r.degreesAgainstPlane(input)
	case s.data.IsZero():
		r.log.Noticef("%s is in %s, and the data is taken to be so too; data.crs changes that", input.path, system)
	}
	transform, err := r.transform(input.key, s.maps, system)
	if err != nil {
		return nil, err
	}
	if !crs.Same(system, s.data) { // that shift has been told already
		r.tellOfShift(s, transform)
	}
	return transform, nil
}

// transformed returns transformed points, for reading only.
func transformed(t *crs.Transform, x, y []float64) (toX, toY []float64) {
	if t.IsIdentity() {
		return x, y
	}
	toX, toY = slices.Clone(x), slices.Clone(y)
	t.Apply(toX, toY)
	return toX, toY
}

// withoutNaN drops the points that a transform could not move.
func withoutNaN(x, y []float64) (keptX, keptY []float64) {
	if !slices.ContainsFunc(x, math.IsNaN) {
		return x, y
	}
	return slices.DeleteFunc(slices.Clone(x), math.IsNaN), slices.DeleteFunc(slices.Clone(y), math.IsNaN)
}

// lattice returns evenly spread points of a box, with its edges.
func lattice(box raster.Grid, side int) (x, y []float64) {
	for i := range side * side {
		x = append(x, box.XMin+(box.XMax-box.XMin)*float64(i%side)/float64(side-1))
		y = append(y, box.YMin+(box.YMax-box.YMin)*float64(i/side)/float64(side-1))
	}
	return x, y
}
