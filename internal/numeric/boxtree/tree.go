// Package boxtree sorts points of up to four dimensions into nested boxes, for the methods that work scale by scale.
// Unlike the private tree of modules/astpsm it shows its nodes, and each node's points are one range of a slice.
package boxtree

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
)

// Position is a point in a space where distance is Euclidean. Unused axes are 0.
type Position [4]float64

// Squared is the squared distance between two positions.
func (p *Position) Squared(q *Position) float64 {
	x, y, z, t := p[0]-q[0], p[1]-q[1], p[2]-q[2], p[3]-q[3]
	return x*x + y*y + z*z + t*t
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
func (b *Box) Longest() (longest int) {
	for axis := 1; axis < len(b.Low); axis++ {
		if b.Half(axis) > b.Half(longest) {
			longest = axis
		}
	}
	return longest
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

// Node is the least box around the Positions from From up to To.
type Node struct {
	Box
	From, To    int32
	Left, Right int32 // 0 in a leaf
}

// Len is the number of its points.
func (n *Node) Len() int { return int(n.To - n.From) }

// IsLeaf reports whether it has no children.
func (n *Node) IsLeaf() bool { return n.Left == 0 }

// Tree halves each box across its longest side. The same positions always give the same tree.
type Tree struct {
	Nodes     []Node     // the root first, and each node before its children
	Positions []Position // in the tree's order
	Order     []int32    // where each of the Positions was in the input
}

// New splits at least one position until no leaf holds more than leafSize distinct ones.
func New(positions []Position, leafSize int) *Tree {
	t := &Tree{Positions: slices.Clone(positions), Order: indices.Below(len(positions))}
	t.Nodes = t.split(nodesFor(len(positions), leafSize), 0, int32(len(positions)), leafSize)
	return t
}

func nodesFor(points, leafSize int) []Node { return make([]Node, 0, 1+3*points/leafSize) }

// split appends the node of the points [from, to), and those below it.
func (t *Tree) split(nodes []Node, from, to int32, leafSize int) []Node {
	const worthAGoroutine = 1 << 16
	own, n := len(nodes), Node{Box: Bounds(t.Positions[from:to]), From: from, To: to}
	nodes = append(nodes, n)
	if n.Len() <= leafSize || n.Low == n.High {
		return nodes
	}
	middle := t.halve(&n)
	nodes[own].Left = int32(own + 1)
	if min(middle-from, to-middle) < worthAGoroutine {
		nodes = t.split(nodes, from, middle, leafSize)
		nodes[own].Right = int32(len(nodes))
		return t.split(nodes, middle, to, leafSize)
	}
	var right []Node
	var helper sync.WaitGroup
	helper.Go(func() { right = t.split(nodesFor(int(to-middle), leafSize), middle, to, leafSize) })
	nodes = t.split(nodes, from, middle, leafSize)
	helper.Wait()
	first := int32(len(nodes))
	nodes[own].Right = first
	for i := range right {
		if !right[i].IsLeaf() {
			right[i].Left += first
			right[i].Right += first
		}
	}
	return append(nodes, right...)
}

// halve moves the points in the lower half of a node's box to the front, and returns where the others begin.
func (t *Tree) halve(n *Node) int32 {
	axis := n.Longest()
	cut := n.Centre()[axis]
	if cut <= n.Low[axis] {
		cut = n.High[axis] // the side is one rounding long
	}
	positions, order, lower := t.Positions[n.From:n.To], t.Order[n.From:n.To], 0
	for i := range positions {
		// A sign bit stands in for a comparison, which the CPU would often mispredict. Adding 0 clears that of -0.
		isLower := int(math.Float64bits(positions[i][axis]-cut+0) >> 63)
		positions[i], positions[lower] = positions[lower], positions[i]
		order[i], order[lower] = order[lower], order[i]
		lower += isLower
	}
	return n.From + int32(lower)
}
