package aidw

import (
	"math"
	"sync"
)

// A subtree of this many points is worth a goroutine.
const parallelPoints = 1 << 15

// node is a box of a binary tree that is stored depth first: the first child of node i is node i+1.
type node struct {
	centre, half [3]float64 // of the tight box around its points
	points       span
	size         int32 // the nodes of its subtree, itself included: 1 for a leaf

	proxies span    // empty where it is never treated in bulk
	orders  [3]int  // its proxies along each axis
	reach   float64 // the distance from the box beyond which the proxies keep the tolerance
}

// span is the range from one position up to, but without, another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// children returns the two nodes under node i, which must not be a leaf.
func children(nodes []node, i int) (first, second int) { return i + 1, i + 1 + int(nodes[i+1].size) }

// squaredGap is the squared distance from a position to the box.
func (n *node) squaredGap(at *[3]float64) float64 {
	var sum float64
	for axis, c := range at {
		if gap := math.Abs(c-n.centre[axis]) - n.half[axis]; gap > 0 {
			sum += gap * gap
		}
	}
	return sum
}

func (n *node) offsetOf(at *[3]float64) [3]float64 {
	return [3]float64{at[0] - n.centre[0], at[1] - n.centre[1], at[2] - n.centre[2]}
}

func (n *node) longestAxis() int {
	longest := 0
	for axis, half := range n.half {
		if half > n.half[longest] {
			longest = axis
		}
	}
	return longest
}

// buildTree reorders the points so that each node's are adjacent. It halves boxes rather than counts, which takes
// one pass a level and parts clusters from their outliers.
func buildTree(points []point, leafSize int) []node {
	return appendSubtree(nil, points, span{0, int32(len(points))}, leafSize)
}

func appendSubtree(nodes []node, points []point, within span, leafSize int) []node {
	root := len(nodes)
	nodes = append(nodes, enclose(points, within))
	if within.len() <= leafSize {
		return nodes
	}
	axis := nodes[root].longestAxis()
	middle := within.from + partition(points[within.from:within.to], axis, nodes[root].centre[axis])
	low, high := span{within.from, middle}, span{middle, within.to}
	switch smaller := min(low.len(), high.len()); {
	case smaller == 0: // the points differ by rounding at most
	case smaller < parallelPoints:
		nodes = appendSubtree(appendSubtree(nodes, points, low, leafSize), points, high, leafSize)
	default:
		var second []node
		var helper sync.WaitGroup
		helper.Go(func() { second = appendSubtree(nil, points, high, leafSize) })
		nodes = appendSubtree(nodes, points, low, leafSize)
		helper.Wait()
		nodes = append(nodes, second...)
	}
	nodes[root].size = int32(len(nodes) - root)
	return nodes
}

func enclose(points []point, within span) node {
	n := node{points: within, size: 1}
	inside := points[within.from:within.to]
	low, high := inside[0].at, inside[0].at
	for i := range inside {
		for axis := range low {
			if c := inside[i].at[axis]; c < low[axis] {
				low[axis] = c
			} else if c > high[axis] {
				high[axis] = c
			}
		}
	}
	for axis := range low {
		n.centre[axis] = (low[axis] + high[axis]) / 2
		n.half[axis] = max(high[axis]-n.centre[axis], n.centre[axis]-low[axis])
	}
	return n
}

// partition moves the points below a coordinate to the front, and counts them. It always swaps, since a branch
// would be mispredicted half the time.
func partition(points []point, axis int, limit float64) (below int32) {
	for i := range points {
		var step int32
		if points[i].at[axis] < limit {
			step = 1
		}
		points[i], points[below] = points[below], points[i]
		below += step
	}
	return below
}
