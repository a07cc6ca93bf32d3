package transform

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/stdom"
)

// Decluster weighs each observation by the area that its station stands for, so that a histogram is that of the
// region and not of the sampling. It is cell declustering (Journel 1983; Deutsch 1989) on the level, averaged over
// shifted grids. The cells are the smallest that still cover the sparsely sampled parts.
func Decluster(set *stdom.Set) []float64 {
	const coarsest, shifts, leastCover = 4, 5, 0.6
	plane := newPlane(set.Sites.X, set.Sites.Y)
	weights := make([]float64, set.Sites.Len())
	if plane.side == 0 {
		floats.AddConst(1, weights)
		return indices.Pick(weights, set.Station)
	}
	area := func(side float64) float64 {
		_, _, occupied := plane.count(side, 0)
		return float64(occupied) * side * side
	}
	side := plane.side / coarsest * (1 + 1e-9) // the far edge belongs to the last cell
	for region := area(side); area(side/math.Sqrt2) >= leastCover*region; {
		side /= math.Sqrt2
	}
	for shift := range shifts {
		cells, counts, occupied := plane.count(side, float64(shift)/shifts)
		for station, cell := range cells {
			weights[station] += 1 / (float64(counts[cell]) * float64(occupied))
		}
	}
	return indices.Pick(weights, set.Station)
}

// plane holds points and the square around them.
type plane struct {
	x, y              []float64
	west, south, side float64
}

func newPlane(x, y []float64) plane {
	p := plane{x: x, y: y, west: floats.Min(x), south: floats.Min(y)}
	p.side = max(floats.Max(x)-p.west, floats.Max(y)-p.south)
	return p
}

// count lays a grid over the points, moved by a share of a cell. It returns each point's cell, the points in each
// cell, and how many cells have any.
func (p plane) count(side, shift float64) (cells, counts []int32, occupied int) {
	across := int(p.side/side) + 2
	cells, counts = make([]int32, len(p.x)), make([]int32, across*across)
	for i := range cells {
		column, row := int((p.x[i]-p.west)/side+shift), int((p.y[i]-p.south)/side+shift)
		cells[i] = int32(row*across + column)
		if counts[cells[i]] == 0 {
			occupied++
		}
		counts[cells[i]]++
	}
	return cells, counts, occupied
}
