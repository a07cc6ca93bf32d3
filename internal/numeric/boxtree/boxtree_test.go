package boxtree

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/krigo/krigo/internal/base/indices"
)

// So many points are split on several goroutines, whose nodes must then be renumbered.
func TestEveryNodeHalvesItsBox(t *testing.T) {
	const leafSize = 16
	r := rand.New(rand.NewPCG(1, 1))
	positions := make([]Position, 300_000)
	for i := range positions {
		positions[i] = Position{r.Float64(), float64(r.IntN(9) - 4), 0, r.Float64()}
	}
	tree, reached := New(positions, leafSize), 1
	if !slices.Equal(indices.Pick(positions, tree.Order), tree.Positions) {
		t.Fatal("the order does not give the positions")
	}
	for i, n := range tree.Nodes {
		if n.Box != Bounds(tree.Positions[n.From:n.To]) || n.IsLeaf() != (n.Len() <= leafSize) {
			t.Fatalf("node %d is %+v", i, n)
		}
		if n.IsLeaf() {
			continue
		}
		reached += 2
		left, right, axis := tree.Nodes[n.Left], tree.Nodes[n.Right], n.Longest()
		if left.From != n.From || left.To != right.From || right.To != n.To || left.High[axis] >= n.Centre()[axis] || right.Low[axis] < n.Centre()[axis] {
			t.Fatalf("node %d, %+v, has the children %+v and %+v", i, n, left, right)
		}
	}
	if reached != len(tree.Nodes) {
		t.Errorf("%d of %d nodes are in the tree", reached, len(tree.Nodes))
	}
}
