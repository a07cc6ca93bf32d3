package astpsm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/modules/stdom"
)

// metric measures distances in space.
//
// The tree holds transformed positions, between which distance is plain. Their rounding would settle ties, so they
// only serve as bounds: the distance that decides is that of the transformed lag.
type metric struct {
	anisotropic bool
	transform   [3][3]float64
	origin      [3]float64 // the middle of the data
	extent      float64    // no site is further from the origin
	gain        float64    // the transform lengthens nothing by more
}

func newMetric(set *stdom.Set, transform [3][3]float64) metric {
	identity := [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	if transform == [3][3]float64{} || transform == identity {
		return metric{transform: identity}
	}
	m := metric{anisotropic: true, transform: transform, extent: set.Diagonal()}
	for axis, coordinates := range [][]float64{set.Sites.X, set.Sites.Y, set.Sites.Z} {
		if len(coordinates) > 0 {
			m.origin[axis] = floats.Min(coordinates)/2 + floats.Max(coordinates)/2
		}
		m.gain += floats.Norm(transform[axis][:], 1)
	}
	return m
}

// along is one component of a transformed lag. As in boxtree.Squares, each product is rounded.
func along(row *[3]float64, x, y, z float64) float64 {
	return float64(row[0]*x) + float64(row[1]*y) + float64(row[2]*z)
}

// squared is the squared length of a lag.
func (m *metric) squared(x, y, z float64) float64 {
	if !m.anisotropic {
		return boxtree.Squares(x, y, z)
	}
	return boxtree.Squares(along(&m.transform[0], x, y, z), along(&m.transform[1], x, y, z), along(&m.transform[2], x, y, z))
}

// toTree returns a position as the tree holds it.
func (m *metric) toTree(p position) position {
	if !m.anisotropic {
		return p
	}
	x, y, z := p[0]-m.origin[0], p[1]-m.origin[1], p[2]-m.origin[2]
	return position{along(&m.transform[0], x, y, z), along(&m.transform[1], x, y, z), along(&m.transform[2], x, y, z), p[timeAxis]}
}

// treeError bounds how far a distance in the tree, from a site to a target in a box, is from the one that decides.
func (m *metric) treeError(targets *box) float64 {
	if !m.anisotropic {
		return 0
	}
	const roundings = 32 * 0x1p-52
	return roundings * m.gain * (m.extent + math.Sqrt(furthestIn(targets, &position{m.origin[0], m.origin[1], m.origin[2]})))
}

// radius is the greatest distance from the centre of a box to a point in it.
func (m *metric) radius(b *box, centre *position) float64 {
	x, y, z := halfSides(b, centre)
	return math.Sqrt(max(m.squared(x, y, z), m.squared(-x, y, z), m.squared(x, -y, z), m.squared(x, y, -z)))
}

// widened returns a squared distance after the distance has grown by some length, which may be negative.
func widened(squared, by float64) float64 {
	distance := max(0, math.Sqrt(squared)+by)
	return distance * distance
}

// slope is the gradient of the squared distance to a site as a target moves in the Frame, given the lag from the
// target to the site in the tree.
func (m *metric) slope(x, y, z float64) (east, north, up float64) {
	t := &m.transform
	return -2 * (t[0][0]*x + t[1][0]*y + t[2][0]*z), -2 * (t[0][1]*x + t[1][1]*y + t[2][1]*z), -2 * (t[0][2]*x + t[1][2]*y + t[2][2]*z)
}
