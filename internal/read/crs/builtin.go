package crs

import (
	"math"

	"github.com/wroge/wgs84"
)

// projection works about its own origin: longitudes count from the central meridian, and x and y are metres at a
// scale of 1. It gives NaN for what it cannot reach.
type projection interface {
	forward(longitude, latitude float64) (x, y float64)
	inverse(x, y float64) (longitude, latitude float64)
}

// system converts between a definition's coordinates and the degrees of its datum.
type system struct {
	Definition
	projection projection // nil for degrees
	scale      float64
}

// newSystem returns nil for a projection that is not built in.
func newSystem(d Definition) *system {
	s := &system{Definition: d, scale: 1}
	if d.Method == LonLat {
		return s
	}
	if d.Datum.InverseFlattening == 0 {
		return nil
	}
	if d.Method == TransverseMercator || d.Method == LambertConic1 {
		s.scale = d.Parameters[Scale]
	}
	if d.Method == TransverseMercator {
		s.projection = newTransverseMercator(d.Datum, d.Parameters[Latitude])
		return s
	}
	borrowed := newLibraryProjection(d)
	if borrowed == nil {
		return nil
	}
	s.projection = borrowed
	return s
}

func (s *system) toDegrees(x, y float64) (longitude, latitude float64) {
	if s.projection == nil {
		return x, y
	}
	p := &s.Parameters
	longitude, latitude = s.projection.inverse((x*s.Unit-p[FalseEasting])/s.scale, (y*s.Unit-p[FalseNorthing])/s.scale)
	return math.Remainder(longitude+p[Longitude], 360), latitude
}

func (s *system) fromDegrees(longitude, latitude float64) (x, y float64) {
	if !(math.Abs(latitude) <= 90) {
		return math.NaN(), math.NaN()
	}
	if s.projection == nil {
		return longitude, latitude
	}
	p := &s.Parameters
	x, y = s.projection.forward(math.Remainder(longitude-p[Longitude], 360), latitude)
	return (x*s.scale + p[FalseEasting]) / s.Unit, (y*s.scale + p[FalseNorthing]) / s.Unit
}

// libraryProjection is one of wroge/wgs84. Those are right in the north, so a southern one is mirrored.
type libraryProjection struct {
	wgs84.ProjectedReferenceSystem
	mirror float64 // 1 or -1
}

func newLibraryProjection(d Definition) *libraryProjection {
	latitude, first, second := d.Parameters[Latitude], d.Parameters[Parallel1], d.Parameters[Parallel2]
	if d.Method == LambertConic1 || d.Method == LambertAzimuthal {
		first, second = latitude, latitude
	}
	b := &libraryProjection{mirror: math.Copysign(1, first+second)}
	latitude, first, second = b.mirror*latitude, b.mirror*first, b.mirror*second
	datum := d.Datum.forLibrary(shift{})
	switch {
	case d.Method == WebMercator:
		b.ProjectedReferenceSystem = datum.WebMercator()
	case d.Method == LambertConic1 || d.Method == LambertConic2:
		b.ProjectedReferenceSystem = datum.LambertConformalConic2SP(0, latitude, first, second, 0, 0)
	case d.Method == Albers:
		b.ProjectedReferenceSystem = datum.AlbersEqualAreaConic(0, latitude, first, second, 0, 0)
	case d.Method == LambertAzimuthal && latitude != 90:
		b.ProjectedReferenceSystem = datum.LambertAzimuthalEqualArea(0, latitude, 0, 0)
	default:
		return nil
	}
	return b
}

func (b *libraryProjection) forward(longitude, latitude float64) (x, y float64) {
	x, y = b.Projection.FromLonLat(longitude, b.mirror*latitude, b.Datum.Spheroid)
	return x, b.mirror * y
}

// inverse checks its answer, since the library's goes astray beyond the tip of a cone.
func (b *libraryProjection) inverse(x, y float64) (longitude, latitude float64) {
	const tolerance = 0.01 // metres
	if x == 0 && y == 0 {
		x = 1e-9 // the azimuthal one divides by the distance from its centre
	}
	longitude, latitude = b.Projection.ToLonLat(x, b.mirror*y, b.Datum.Spheroid)
	latitude *= b.mirror
	if backX, backY := b.forward(longitude, latitude); !(math.Hypot(backX-x, backY-y) <= tolerance) {
		return math.NaN(), math.NaN()
	}
	return longitude, latitude
}

func (d Datum) forLibrary(s shift) wgs84.Datum {
	t := s.terms
	return wgs84.Helmert(d.SemiMajorAxis, d.InverseFlattening, t[0], t[1], t[2], t[3], t[4], t[5], t[6])
}

// builtinMove is the move between two systems without PROJ. Nil shifts leave the degrees as they are.
func builtinMove(from, to *system, fromShift, toShift *shift) func(x, y []float64) {
	var changeDatum wgs84.Func
	if fromShift != nil && (fromShift.terms != toShift.terms || !from.Datum.sameEllipsoid(to.Datum)) {
		// A datum that passes for WGS 84 has that ellipsoid for the shift, though it may project a sphere.
		ends := [2]Datum{from.Datum, to.Datum}
		for i, datum := range ends {
			if datum.passesForWGS84() {
				ends[i] = wgs84Datum()
			}
		}
		changeDatum = wgs84.Transform(ends[0].forLibrary(*fromShift).LonLat(), ends[1].forLibrary(*toShift).LonLat())
	}
	return func(x, y []float64) {
		for i := range x {
			longitude, latitude := from.toDegrees(x[i], y[i])
			if changeDatum != nil && math.Abs(latitude) <= 90 {
				longitude, latitude, _ = changeDatum(longitude, latitude, 0)
			}
			x[i], y[i] = to.fromDegrees(longitude, latitude)
		}
	}
}
