package astpsm

import (
	"math"

	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// A position is x, y, z and time.
type (
	position = boxtree.Position
	box      = boxtree.Box
)

const timeAxis = 3

// negative is 1 below 0, and otherwise 0. Unlike a comparison it leaves the processor no branch to mispredict.
func negative(v float64) int { return int(math.Float64bits(v) >> 63) }

// gapInSpace is the least squared distance in space between two boxes.
func gapInSpace(a, b *box) float64 {
	side := func(axis int) float64 { return max(0, a.Low[axis]-b.High[axis], b.Low[axis]-a.High[axis]) }
	return boxtree.Squares(side(0), side(1), side(2))
}

// furthestIn is the greatest squared distance in space from a position to a point in a box.
func furthestIn(b *box, from *position) float64 { return boxtree.Squares(halfSides(b, from)) }

// halfSides returns how far a box extends from a position, along each axis of space.
func halfSides(b *box, from *position) (x, y, z float64) {
	side := func(axis int) float64 { return max(from[axis]-b.Low[axis], b.High[axis]-from[axis]) }
	return side(0), side(1), side(2)
}
