package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
)

// usesAxes reports whether the coordinates are those that the format marks, or a copy of them in other columns.
// Only then does the file's CRS hold for them.
func (f file) usesAxes() bool {
	if f.Axes == nil {
		return false
	}
	for axis, key := range [...]string{"data.x", "data.y"} {
		own, marked := slices.Index(f.taken, key), f.Axes[axis]
		notation := f.Notation(own)
		differs := func(row []string) bool {
			a, _ := notation.Number(row[own])
			b, _ := notation.Number(row[marked])
			return math.Abs(a-b) > 1e-5*math.Abs(b)
		}
		if own != marked && (!f.holdsNumbers(marked) || slices.ContainsFunc(f.Sample, differs)) {
			return false
		}
	}
	return true
}

// declaredCRS is the one that the file names for the coordinates in use, if any.
func (f file) declaredCRS() (crs.CRS, error) {
	if !f.usesAxes() {
		return crs.CRS{}, nil
	}
	system, err := crs.Read(f.CRS)
	if err != nil {
		return crs.CRS{}, fault.Inputf("%s: %w", f.Name, err)
	}
	return system, nil
}

// impliesDegrees reports whether the format has the coordinates in use in degrees, without naming a CRS.
func (f file) impliesDegrees() bool { return f.InDegrees && f.usesAxes() }

// settleCRS takes the CRS from the job or the file, and decides between degrees and the plane.
func (r *reader) settleCRS() error {
	given, err := crs.Read(r.job.Data.CRS)
	if err != nil {
		return r.job.Errorf("data.crs", "%w", err)
	}
	f := r.placesIn
	declared, err := f.declaredCRS()
	switch {
	case err != nil && given.IsZero():
		return fmt.Errorf("%w, in data.crs", err)
	case err != nil:
		r.Noticef("%s: its own CRS cannot be read, so data.crs is taken on trust", f.Name)
	}
	r.CRS = cmp.Or(given, declared)
	if declared.HasOwnShift() && !given.HasOwnShift() && crs.Same(given, declared) {
		r.CRS = declared
	}
	if err := r.checkAxisOrder(); err != nil {
		return err
	}
	if !declared.IsZero() && !crs.Same(declared, r.CRS) {
		err = r.reprojectStations(declared)
	} else {
		err = r.settleDegrees()
	}
	if err != nil {
		return err
	}
	if r.CRS.IsZero() && f.CRS != "" && !f.usesAxes() {
		r.Noticef("%s: its CRS is that of its geometry, and not taken for the columns %s and %s; give theirs in data.crs",
			f.Name, spelling.Quote(r.Names.X), spelling.Quote(r.Names.Y))
	}
	if _, known := r.CRS.Definition(); !known && !r.CRS.IsZero() {
		r.Warnf("%s is not among the systems of maps that krigo knows, and is taken for a projected one; check the code", r.CRS)
	}
	r.Geographic = r.CRS.IsGeographic()
	if r.CRS.EPSG() != 0 {
		r.Resolved.CRS = r.CRS.Text()
	}
	return nil
}

// reprojectStations brings the places of data.stations into data.crs. The data file itself must not contradict that key.
func (r *reader) reprojectStations(declared crs.CRS) error {
	name := r.placesIn.Name
	if r.stations == nil {
		return r.job.Errorf("data.crs", "is %s, but %s says that it is in %s; remove this key, and set target.crs for a map in another CRS",
			r.CRS, name, declared)
	}
	transform, err := crs.NewTransform(declared, r.CRS)
	if err != nil {
		return fault.Inputf("%s: %w", name, err)
	}
	transform.Apply(r.X, r.Y)
	if row := slices.IndexFunc(r.X, math.IsNaN); row >= 0 {
		return fault.Inputf("%s: cannot be brought from %s into %s; check its coordinates and data.crs", r.describePlace(row), declared, r.CRS)
	}
	r.Noticef("%s: the stations are reprojected from %s into data.crs, %s", name, declared, r.CRS)
	if notice := transform.Notice(); notice != "" {
		r.Noticef("%s: %s", name, notice)
	}
	return nil
}
