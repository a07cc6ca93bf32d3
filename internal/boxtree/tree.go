// Package boxtree sorts points of up to four dimensions into nested boxes, for the methods that work scale by scale.
// Unlike the private tree of modules/astpsm it shows its nodes, and each node's points are one range of a slice.
package boxtree

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/indices"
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
	t.Nodes = make([]Node, 0, 1+3*len(positions)/leafSize)
	t.split(0, int32(len(positions)), leafSize)
	return t
}

func (t *Tree) split(from, to int32, leafSize int) int32 {
	own := int32(len(t.Nodes))
	n := Node{Box: Bounds(t.Positions[from:to]), From: from, To: to}
	t.Nodes = append(t.Nodes, n)
	if n.Len() <= leafSize || n.Low == n.High {
		return own
	}
	axis := n.Longest()
	cut := n.Centre()[axis]
	if cut <= n.Low[axis] {
		cut = n.High[axis] // the side is one rounding long
	}
	middle := from
	for i := from; i < to; i++ {
		below := t.Positions[i][axis] < cut
		t.Positions[i], t.Positions[middle] = t.Positions[middle], t.Positions[i]
		t.Order[i], t.Order[middle] = t.Order[middle], t.Order[i]
		if below {
			middle++
		}
	}
	n.Left = t.split(from, middle, leafSize)
	n.Right = t.split(middle, to, leafSize)
	t.Nodes[own] = n
	return own
}
