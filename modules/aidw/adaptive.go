package aidw

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/modules/stdom"
)

// Spread counts targets by their adaptive power. The first entry counts those held at the first of the Alphas,
// and the last those held at the fifth: there the power has saturated. Entry i of the others counts the powers
// between Alphas[i-1] and Alphas[i].
type Spread [levels + 1]int

// region is the extent of the study, in scaled units.
type region struct {
	dimensions int     // fewer than the Set's where its bounding box is flat
	size       float64 // a length, an area or a volume
}

// regionOf takes the given area or volume, or else that of the observations' bounding box.
func regionOf(set *stdom.Set, given, scale float64) region {
	switch {
	case given > 0 && set.Z != nil:
		return region{3, given * scale * scale * scale}
	case given > 0:
		return region{2, given * scale * scale}
	}
	side := func(axis []float64) float64 { return floats.Max(axis)*scale - floats.Min(axis)*scale }
	width, length := side(set.Sites.X), side(set.Sites.Y)
	plan := region{2, width * length}
	if set.Frame.Geographic() {
		plan.size = graticuleArea(set.X, set.Y) * scale * scale
	}
	var height float64
	if set.Z != nil {
		height = side(set.Z)
	}
	switch section := math.Hypot(width, length) * height; {
	case plan.size > 0 && height > 0:
		return region{3, plan.size * height}
	case plan.size > 0:
		return plan
	case section > 0:
		return region{2, section}
	}
	return region{1, set.Diagonal() * scale}
}

// graticuleArea is the area in square metres of the least box of meridians and parallels around some places,
// on the sphere that has the area of the WGS84 ellipsoid. The longitudes ascend.
func graticuleArea(lon, lat []float64) float64 {
	const radius, radian = 6371007.2, math.Pi / 180
	width := lon[len(lon)-1] - lon[0]
	for i := 1; i < len(lon); i++ {
		width = min(width, 360-(lon[i]-lon[i-1]))
	}
	return radius * radius * width * radian * (math.Sin(floats.Max(lat)*radian) - math.Sin(floats.Min(lat)*radian))
}

// expectedDistance is the mean distance to the nearest of n points that are spread at random over the region.
func (r region) expectedDistance(n int) float64 {
	each := r.size / float64(n)
	switch r.dimensions {
	case 1:
		return 0.5 * each
	case 2:
		return 0.5 * math.Sqrt(each)
	}
	return math.Gamma(4.0/3) * math.Cbrt(3*each/(4*math.Pi))
}

// adaptivePower maps a nearest neighbour statistic to a power, and to its entry in a Spread.
func (o *Options) adaptivePower(statistic float64) (power float64, entry int) {
	membership := 1.0
	if statistic < o.RMax {
		membership = 0.5 - 0.5*math.Cos(math.Pi*max(statistic-o.RMin, 0)/(o.RMax-o.RMin))
	}
	// The levels stand at the memberships 0.1, 0.3, 0.5, 0.7 and 0.9.
	level := 5 * (membership - 0.1)
	switch {
	case level <= 0:
		return o.Alphas[0], 0
	case level >= levels-1:
		return o.Alphas[levels-1], levels
	}
	below := int(level)
	return o.Alphas[below] + (level-float64(below))*(o.Alphas[below+1]-o.Alphas[below]), below + 1
}
