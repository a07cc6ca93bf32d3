package model

import (
	"cmp"
	"math"
)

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

	// In three dimensions.
	Dip           float64 `json:"dip,omitempty"`            // how far the long axis rises, in degrees
	Roll          float64 `json:"roll,omitempty"`           // the turn about the long axis, in degrees, right side down
	VerticalRatio float64 `json:"vertical_ratio,omitempty"` // the third axis's range over the long one; 0 means 1
}

// Isotropic reports whether the structure is the same in every direction.
func (s *Structure) Isotropic() bool {
	return (s.Ratio == 0 || s.Ratio == 1) && (s.VerticalRatio == 0 || s.VerticalRatio == 1)
}

// Transform turns a lag east, north and up into one whose length compares with Range in every direction.
// Its rows are the long, the second and the third axis, each divided by its ratio.
func (s *Structure) Transform() [3][3]float64 {
	sinAngle, cosAngle := math.Sincos(s.Angle * math.Pi / 180)
	sinDip, cosDip := math.Sincos(s.Dip * math.Pi / 180)
	sinRoll, cosRoll := math.Sincos(s.Roll * math.Pi / 180)
	right := [3]float64{cosAngle, -sinAngle, 0}
	up := [3]float64{-sinAngle * sinDip, -cosAngle * sinDip, cosDip}
	rows := [3][3]float64{{sinAngle * cosDip, cosAngle * cosDip, sinDip}}
	for axis := range 3 {
		rows[1][axis] = (right[axis]*cosRoll - up[axis]*sinRoll) / cmp.Or(s.Ratio, 1)
		rows[2][axis] = (right[axis]*sinRoll + up[axis]*cosRoll) / cmp.Or(s.VerticalRatio, 1)
	}
	return rows
}

// Lag separates two observations. Up is the third coordinate. Without one it is 0, or for degrees the earth's curvature.
type Lag struct{ East, North, Up, Time float64 }

func (s *Structure) distance(lag Lag) float64 {
	v := [3]float64{lag.North, lag.East, lag.Up}
	if !s.Isotropic() {
		for i, row := range s.Transform() {
			v[i] = lag.East*row[0] + lag.North*row[1] + lag.Up*row[2]
		}
	}
	return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2] + lag.Time*lag.Time)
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
