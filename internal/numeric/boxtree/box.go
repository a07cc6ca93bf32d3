package boxtree

import "math"

// Position is a point in a space where distance is Euclidean. Unused axes are 0.
type Position [4]float64

// Squared is the squared distance between two positions.
func (p *Position) Squared(q *Position) float64 {
	x, y, z, t := p[0]-q[0], p[1]-q[1], p[2]-q[2], p[3]-q[3]
	return x*x + y*y + z*z + t*t
}

// SquaredInSpace leaves out the last axis.
func (p *Position) SquaredInSpace(q *Position) float64 {
	return Squares(p[0]-q[0], p[1]-q[1], p[2]-q[2])
}

// Minus is the step from q to p.
func (p *Position) Minus(q *Position) Position {
	return Position{p[0] - q[0], p[1] - q[1], p[2] - q[2], p[3] - q[3]}
}

// Dot is the scalar product of two steps.
func (p *Position) Dot(q *Position) float64 { return p[0]*q[0] + p[1]*q[1] + p[2]*q[2] + p[3]*q[3] }

// Box has its sides along the axes.
type Box struct{ Low, High Position }

// Bounds is the least box around some positions.
func Bounds(positions []Position) Box {
	b := Box{positions[0], positions[0]}
	for axis := range b.Low {
		low, high := b.Low[axis], b.High[axis]
		for i := range positions {
			if v := positions[i][axis]; v < low {
				low = v
			} else if v > high {
				high = v
			}
		}
		b.Low[axis], b.High[axis] = low, high
	}
	return b
}

// Centre is the middle of the box.
func (b *Box) Centre() (centre Position) {
	for axis := range centre {
		centre[axis] = b.Low[axis] + b.Half(axis)
	}
	return centre
}

// Half is half a side.
func (b *Box) Half(axis int) float64 { return (b.High[axis] - b.Low[axis]) / 2 }

// Diagonal is the distance between opposite corners.
func (b *Box) Diagonal() float64 { return math.Sqrt(b.Low.Squared(&b.High)) }

// Longest is the axis of the longest side; the first, of equals.
func (b *Box) Longest() int { return b.longest(1) }

func (b *Box) longest(timeScale float64) (axis int) {
	greatest := -1.0
	for a, weight := range (Position{1, 1, 1, timeScale}) {
		if side := b.High[a] - b.Low[a]; side > 0 && side*weight > greatest {
			axis, greatest = a, side*weight
		}
	}
	return axis
}

// Gap is the least squared distance to the box from low to high, which may be a single position.
func (b *Box) Gap(low, high *Position) float64 {
	// Of the two differences at most one is positive, and x + |x| picks it without a branch.
	twice := func(axis int) float64 {
		above, below := b.Low[axis]-high[axis], low[axis]-b.High[axis]
		return (above + math.Abs(above)) + (below + math.Abs(below))
	}
	x, y, z, t := twice(0), twice(1), twice(2), twice(3)
	return (x*x + y*y + z*z + t*t) / 4
}

// Include widens the box to hold a position.
func (b *Box) Include(p *Position) {
	for axis, v := range p {
		if v < b.Low[axis] {
			b.Low[axis] = v
		} else if v > b.High[axis] {
			b.High[axis] = v
		}
	}
}

// Squares rounds each product, which forbids a fused multiply-add: mirrored points then tie on every processor.
func Squares(x, y, z float64) float64 { return float64(x*x) + float64(y*y) + float64(z*z) }

// Apart returns the squared distance in space, and the same with the last axis added, as a time to be scaled.
func (p *Position) Apart(q *Position, timeScale float64) (space, total float64) {
	space = Squares(p[0]-q[0], p[1]-q[1], p[2]-q[2])
	lag := timeScale * (p[3] - q[3])
	return space, space + float64(lag*lag)
}

// Apart is a lower bound of [Position.Apart] for any point in the box, rounding included.
func (b *Box) Apart(p *Position, timeScale float64) (space, total float64) {
	positive := func(v float64) float64 { return (v + math.Abs(v)) / 2 }
	side := func(axis int) float64 { return positive(b.Low[axis]-p[axis]) + positive(p[axis]-b.High[axis]) }
	space = Squares(side(0), side(1), side(2))
	lag := timeScale * side(3)
	return space, space + float64(lag*lag)
}
