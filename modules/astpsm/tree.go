package astpsm

import (
	"math"
	"sync"
)

// A position is x, y, z and time.
type position [4]float64

const timeAxis = 3

type point struct {
	at position
	id int32
}

type box struct{ low, high position }

// node is a kd-tree split at the middle of its longest side, which keeps boxes plump among clustered points.
// kyroy/kdtree allocates for every query and has no search by box; BenchmarkNearest compares the two.
type node struct {
	box
	points      []point
	left, right *node     // nil in a leaf
	contents    *contents // nil unless the Rule has quotas
}

func newTree(points []point, timeScale float64) *node {
	const leafSize, worthAGoroutine = 24, 1 << 14
	n := &node{box: bounds(points), points: points}
	if len(points) <= leafSize || n.low == n.high {
		return n
	}
	middle := halve(points, &n.box, timeScale)
	if len(points) < worthAGoroutine {
		n.left, n.right = newTree(points[:middle], timeScale), newTree(points[middle:], timeScale)
		return n
	}
	var left sync.WaitGroup
	left.Go(func() { n.left = newTree(points[:middle], timeScale) })
	n.right = newTree(points[middle:], timeScale)
	left.Wait()
	return n
}

func bounds(points []point) box {
	b := box{points[0].at, points[0].at}
	for axis := range b.low {
		low, high := b.low[axis], b.high[axis]
		for i := range points {
			if v := points[i].at[axis]; v < low {
				low = v
			} else if v > high {
				high = v
			}
		}
		b.low[axis], b.high[axis] = low, high
	}
	return b
}

// halve moves the points in the lower half of their box to the front, and counts them. Neither half is empty.
func halve(points []point, b *box, timeScale float64) int {
	axis, longest := 0, -1.0
	for a, weight := range (position{1, 1, 1, timeScale}) {
		if side := b.high[a] - b.low[a]; side > 0 && side*weight > longest {
			axis, longest = a, side*weight
		}
	}
	cut := b.low[axis]/2 + b.high[axis]/2
	if cut <= b.low[axis] {
		cut = b.high[axis]
	}
	lower := 0
	for i := range points {
		p := points[i]
		points[i] = points[lower]
		points[lower] = p
		lower += negative(p.at[axis] - cut + 0) // adding 0 clears the sign of -0
	}
	return lower
}

// negative is 1 below 0, and otherwise 0. Unlike a comparison it leaves the processor no branch to mispredict.
func negative(v float64) int { return int(math.Float64bits(v) >> 63) }

// squares rounds each product, which forbids a fused multiply-add: mirrored points then tie on every processor.
func squares(x, y, z float64) float64 { return float64(x*x) + float64(y*y) + float64(z*z) }

// apart returns the squared distance in space, and the same with time added.
func (p *position) apart(q *position, timeScale float64) (space, total float64) {
	space = squares(p[0]-q[0], p[1]-q[1], p[2]-q[2])
	lag := timeScale * (p[timeAxis] - q[timeAxis])
	return space, space + float64(lag*lag)
}

// apart is a lower bound of position.apart for any point in the box, rounding included.
func (b *box) apart(p *position, timeScale float64) (space, total float64) {
	side := func(a int) float64 { return positive(b.low[a]-p[a]) + positive(p[a]-b.high[a]) }
	space = squares(side(0), side(1), side(2))
	lag := timeScale * side(timeAxis)
	return space, space + float64(lag*lag)
}

// positive is max(0, v), without a branch or a thought for NaN.
func positive(v float64) float64 { return (v + math.Abs(v)) / 2 }

func (b *box) nearest(p *position) position {
	within := func(axis int) float64 {
		if p[axis] < b.low[axis] {
			return b.low[axis]
		} else if p[axis] > b.high[axis] {
			return b.high[axis]
		}
		return p[axis]
	}
	return position{within(0), within(1), within(2), within(timeAxis)}
}

// include widens the box to hold a position.
func (b *box) include(p *position) {
	for axis, v := range p {
		if v < b.low[axis] {
			b.low[axis] = v
		} else if v > b.high[axis] {
			b.high[axis] = v
		}
	}
}

// gap is the least squared distance in space between two boxes.
func (b *box) gap(other *box) float64 {
	side := func(a int) float64 { return max(0, b.low[a]-other.high[a], other.low[a]-b.high[a]) }
	return squares(side(0), side(1), side(2))
}

// span is the greatest squared distance in space from a position to a point in the box.
func (b *box) span(p *position) float64 { return squares(b.halfSides(p)) }

// halfSides returns how far the box extends from a position, along each axis of space.
func (b *box) halfSides(from *position) (x, y, z float64) {
	side := func(a int) float64 { return max(from[a]-b.low[a], b.high[a]-from[a]) }
	return side(0), side(1), side(2)
}

func (b *box) centre() (c position) {
	for axis := range c {
		c[axis] = b.low[axis] + (b.high[axis]-b.low[axis])/2
	}
	return c
}
