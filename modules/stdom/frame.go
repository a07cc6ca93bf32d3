package stdom

import "math"

// Points holds positions in a Frame. Z is nil in the plane.
type Points struct{ X, Y, Z []float64 }

// Len is the number of points.
func (p Points) Len() int { return len(p.X) }

// At returns point i.
func (p Points) At(i int) (x, y, z float64) {
	if p.Z != nil {
		z = p.Z[i]
	}
	return p.X[i], p.Y[i], z
}

// Frame is the space in which distances are straight lines. The zero Frame is the plane of the coordinates.
// For degrees it is metres east, north and up from the middle of the data, on the WGS84 ellipsoid: a rigid motion
// of the earth, so distances are chords, and the axes give anisotropy and trends a meaning.
// With a third coordinate, up must stay vertical everywhere, so degrees go through the azimuthal equidistant
// projection about that middle instead.
type Frame struct {
	geographic bool
	origin     [3]float64
	axes       [3][3]float64
}

const (
	wgs84Radius     = 6378137.0
	wgs84Flattening = 1 / 298.257223563
	radian          = math.Pi / 180
)

// Geographic reports whether the coordinates are longitude and latitude.
func (f *Frame) Geographic() bool { return f.geographic }

// Place returns the positions of coordinates. In the plane it shares their memory.
func (f *Frame) Place(x, y []float64) Points {
	if !f.geographic {
		return Points{X: x, Y: y}
	}
	n := len(x)
	p := Points{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i := range n {
		v := earthCentred(f.canonical(x[i], y[i]))
		for axis, to := range [3][]float64{p.X, p.Y, p.Z} {
			for k, weight := range f.axes[axis] {
				to[i] += weight * (v[k] - f.origin[k])
			}
		}
	}
	return p
}

// PlaceAt is Place with a third coordinate, which rises upward. A nil z is none.
func (f *Frame) PlaceAt(x, y, z []float64) Points {
	p := f.Place(x, y)
	if z == nil {
		return p
	}
	if f.geographic {
		radius := math.Hypot(math.Hypot(f.origin[0], f.origin[1]), f.origin[2])
		for i := range p.X {
			if level := math.Hypot(p.X[i], p.Y[i]); level > 0 {
				stretch := radius * math.Atan2(level, radius+p.Z[i]) / level
				p.X[i], p.Y[i] = stretch*p.X[i], stretch*p.Y[i]
			}
		}
	}
	p.Z = z
	return p
}

// canonical gives each place on earth one pair of coordinates. Rounding to a micrometre makes 350.1 equal -9.9.
func (f *Frame) canonical(x, y float64) (float64, float64) {
	if !f.geographic {
		return x, y
	}
	x = math.Round(math.Remainder(x, 360)*1e11) / 1e11
	switch {
	case math.Abs(y) == 90:
		x = 0
	case x == 180:
		x = -180
	}
	return x, y
}

func earthCentred(lon, lat float64) [3]float64 {
	const eccentricity2 = wgs84Flattening * (2 - wgs84Flattening)
	sinLon, cosLon := math.Sincos(lon * radian)
	sinLat, cosLat := math.Sincos(lat * radian)
	normal := wgs84Radius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
	return [3]float64{normal * cosLat * cosLon, normal * cosLat * sinLon, normal * (1 - eccentricity2) * sinLat}
}

// centreOn puts the origin under the mean of the places, which holds across the date line and over the poles.
func (f *Frame) centreOn(lon, lat []float64) {
	var sum [3]float64
	for i := range lon {
		for k, v := range earthCentred(lon[i], lat[i]) {
			sum[k] += v
		}
	}
	midLon, midLat := math.Atan2(sum[1], sum[0]), math.Atan2(sum[2], math.Hypot(sum[0], sum[1]))
	sinLon, cosLon := math.Sincos(midLon)
	sinLat, cosLat := math.Sincos(midLat)
	f.origin = earthCentred(midLon/radian, midLat/radian)
	f.axes = [3][3]float64{
		{-sinLon, cosLon, 0},
		{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		{cosLat * cosLon, cosLat * sinLon, sinLat},
	}
}
