// Package boxtree is the kd-tree: it sorts points of up to four dimensions into nested boxes, and finds the nearest.
// It shows its nodes, and each node's points are one range of a slice, for the methods that work box by box.
// kyroy/kdtree does neither, and allocates for every query; BenchmarkNearest of modules/astpsm compares the two.
package boxtree

import (
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/indices"
)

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

// Tree halves each box across its longest side, which keeps boxes plump among clustered points.
// The same positions always give the same tree.
type Tree struct {
	Nodes     []Node     // depth first: each node, then those under its left child, then those under its right
	Positions []Position // in the tree's order
	Order     []int32    // the number of each of the Positions
	TimeScale float64    // the distance that a unit of the last axis counts as
}

// New splits at least one position until no leaf holds more than leafSize distinct ones. It numbers them as they come.
func New(positions []Position, leafSize int) *Tree {
	t := &Tree{Positions: slices.Clone(positions), Order: indices.Below(len(positions)), TimeScale: 1}
	t.Build(leafSize)
	return t
}

// Build is New for a caller that has set all but the Nodes. It reorders the Positions and the Order in place.
func (t *Tree) Build(leafSize int) {
	t.Nodes = t.split(nodesFor(len(t.Positions), leafSize), 0, int32(len(t.Positions)), leafSize)
}

func nodesFor(points, leafSize int) []Node { return make([]Node, 0, 1+3*points/leafSize) }

// split appends the node of the points [from, to), and those below it.
func (t *Tree) split(nodes []Node, from, to int32, leafSize int) []Node {
	const worthAGoroutine = 1 << 15
	own, n := len(nodes), Node{Box: Bounds(t.Positions[from:to]), From: from, To: to}
	nodes = append(nodes, n)
	if n.Len() <= leafSize || n.Low == n.High {
		return nodes
	}
	middle := t.Halve(&n.Box, from, to)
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

// Halve moves those of the points [from, to) that lie in the lower half of their bounds to the front, and returns
// where the others begin. The bounds must be more than a point, and then neither half is empty.
func (t *Tree) Halve(bounds *Box, from, to int32) int32 {
	axis := bounds.longest(t.TimeScale)
	cut := bounds.Low[axis] + bounds.Half(axis)
	if cut <= bounds.Low[axis] || cut > bounds.High[axis] {
		cut = bounds.High[axis] // the side is one rounding long, or its length overflows
	}
	positions, order, lower := t.Positions[from:to], t.Order[from:to], 0
	for i := range positions {
		// A sign bit stands in for a comparison, which the CPU would often mispredict. Adding 0 clears that of -0.
		isLower := int(math.Float64bits(positions[i][axis]-cut+0) >> 63)
		positions[i], positions[lower] = positions[lower], positions[i]
		order[i], order[lower] = order[lower], order[i]
		lower += isLower
	}
	return from + int32(lower)
}
