package reference

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// sample is one observation or target.
type sample struct {
	row         int
	x, y        float64 // as given, with longitudes in [-180, 180)
	z           float64
	solid       bool // whether it has a z
	id          int32
	noise       float64
	position    r3.Vec // east, north and up
	time, value float64
	drift       []float64
}

// ground turns coordinates into positions. For degrees these are metres on the WGS84 ellipsoid, along the axes
// east, north and up in the direction of the stations' mean.
type ground struct {
	geographic      bool
	east, north, up r3.Vec
}

func newGround(geographic bool, data Places) ground {
	if !geographic {
		return ground{}
	}
	var sum r3.Vec
	seen := map[[2]float64]bool{}
	for i, lon := range data.X {
		if station := [2]float64{lon, data.Y[i]}; !seen[station] {
			seen[station] = true
			sum = r3.Add(sum, onEllipsoid(lon, data.Y[i]))
		}
	}
	up := r3.Unit(sum)
	east := r3.Unit(r3.Cross(r3.Vec{Z: 1}, up))
	return ground{geographic: true, east: east, north: r3.Cross(up, east), up: up}
}

// onEllipsoid goes through the reduced latitude, in which a meridian is the ellipse (a cos, b sin).
func onEllipsoid(lon, lat float64) r3.Vec {
	const a, b = 6378137.0, 6378137.0 * (1 - 1/298.257223563)
	lon, lat = lon*math.Pi/180, lat*math.Pi/180
	reduced := math.Atan2(b*math.Sin(lat), a*math.Cos(lat))
	fromAxis := a * math.Cos(reduced)
	return r3.Vec{X: fromAxis * math.Cos(lon), Y: fromAxis * math.Sin(lon), Z: b * math.Sin(reduced)}
}

func (g ground) position(x, y float64) r3.Vec {
	if !g.geographic {
		return r3.Vec{X: x, Y: y}
	}
	p := onEllipsoid(x, y)
	return r3.Vec{X: r3.Dot(p, g.east), Y: r3.Dot(p, g.north), Z: r3.Dot(p, g.up)}
}

// locate sets a sample's position. With a z, degrees are unrolled: a place keeps its bearing from the middle, and its
// distance along a sphere that touches the ellipsoid there.
func (g ground) locate(s *sample) {
	s.position = g.position(s.x, s.y)
	if !s.solid {
		return
	}
	if g.geographic {
		middle := g.position(math.Atan2(g.up.Y, g.up.X)*180/math.Pi, math.Asin(g.up.Z)*180/math.Pi)
		radius, offset := r3.Norm(middle), r3.Sub(s.position, middle)
		arc, bearing := radius*math.Atan2(math.Hypot(offset.X, offset.Y), radius+offset.Z), math.Atan2(offset.X, offset.Y)
		s.position = r3.Vec{X: arc * math.Sin(bearing), Y: arc * math.Cos(bearing)}
	}
	s.position.Z = s.z
}

func (g ground) sample(places Places, row int) *sample {
	s := &sample{row: row, x: places.X[row], y: places.Y[row]}
	if g.geographic {
		s.x -= 360 * math.Floor((s.x+180)/360)
	}
	if places.Z != nil {
		s.z, s.solid = places.Z[row], true
	}
	g.locate(s)
	if places.ID != nil {
		s.id = places.ID[row]
	}
	if places.Noise != nil {
		s.noise = places.Noise[row]
	}
	if places.Time != nil {
		s.time = places.Time[row]
	}
	for _, drift := range places.Drift {
		s.drift = append(s.drift, drift[row])
	}
	return s
}

// samples returns the rows that have a value, in the order that settles ties: by x, then y, then z, then time.
func (g ground) samples(data Places, values []float64) []*sample {
	var samples []*sample
	for row, value := range values {
		if !math.IsNaN(value) {
			s := g.sample(data, row)
			s.value = value
			samples = append(samples, s)
		}
	}
	slices.SortFunc(samples, func(a, b *sample) int {
		return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y), cmp.Compare(a.z, b.z), cmp.Compare(a.time, b.time))
	})
	return samples
}
