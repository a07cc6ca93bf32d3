package model

import "math"

// Structure is one term of a variogram: Nugget + PSill * shape(distance / Range) at distances above 0.
type Structure struct {
	Shape      Shape   `json:"shape"`
	Nugget     float64 `json:"nugget"`               // 0 or more
	PSill      float64 `json:"psill"`                // the partial sill, 0 or more
	Range      float64 `json:"range"`                // above 0; along the long axis
	Smoothness float64 `json:"smoothness,omitempty"` // Matern only; above 0
	Exponent   float64 `json:"exponent,omitempty"`   // Power only; between 0 and 2
	Angle      float64 `json:"angle,omitempty"`      // the long axis, in degrees clockwise from north
	Ratio      float64 `json:"ratio,omitempty"`      // the short range over the long one, up to 1; 0 means 1
}

// Isotropic reports whether the structure is the same in every direction.
func (s *Structure) Isotropic() bool { return s.Ratio == 0 || s.Ratio == 1 }

// Lag separates two observations. Up is 0 in the plane; it carries the earth's curvature for degrees.
type Lag struct{ East, North, Up, Time float64 }

func (s *Structure) distance(lag Lag) float64 {
	along, across := lag.North, lag.East
	if !s.Isotropic() {
		sin, cos := math.Sincos(s.Angle * math.Pi / 180)
		along, across = lag.East*sin+lag.North*cos, (lag.East*cos-lag.North*sin)/s.Ratio
	}
	return math.Sqrt(along*along + across*across + lag.Up*lag.Up + lag.Time*lag.Time)
}

// Nested is a sum of structures.
type Nested []Structure

// Nugget is the jump of the variogram at 0.
func (n Nested) Nugget() float64 {
	var sum float64
	for i := range n {
		sum += n[i].Nugget
	}
	return sum
}

// Sill is the sum of the nuggets and partial sills: the covariance at 0, where every shape is bounded.
func (n Nested) Sill() float64 {
	sum := n.Nugget()
	for i := range n {
		sum += n[i].PSill
	}
	return sum
}

// Variogram is the semivariance at a distance along the long axis, or at a duration.
func (n Nested) Variogram(distance float64) float64 {
	if distance == 0 {
		return 0
	}
	sum := n.Nugget()
	for i := range n {
		sum += n[i].PSill * n[i].rise(math.Abs(distance)/n[i].Range)
	}
	return sum
}

// across is the semivariance at a lag whose time is already a distance.
func (n Nested) across(lag Lag) float64 {
	if lag == (Lag{}) {
		return 0
	}
	sum := n.Nugget()
	for i := range n {
		sum += n[i].PSill * n[i].rise(n[i].distance(lag)/n[i].Range)
	}
	return sum
}
