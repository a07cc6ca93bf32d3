package spread

import (
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// index takes the sources in the order of a tree over them, and returns where each was before.
func (f *field) index(sources []source) (order []int32) {
	const leafSize = 12
	if len(sources) == 0 {
		return nil
	}
	positions := make([]position, len(sources))
	for i := range sources {
		positions[i] = sources[i].at
	}
	tree := boxtree.New(positions, leafSize)
	f.sources, f.nodes, f.reaches = indices.Pick(sources, tree.Order), tree.Nodes, make([]float64, len(tree.Nodes))
	for i, node := range slices.Backward(f.nodes) {
		if !node.IsLeaf() {
			f.reaches[i] = max(f.reaches[node.Left], f.reaches[node.Right])
			continue
		}
		for _, s := range f.sources[node.From:node.To] {
			f.reaches[i] = max(f.reaches[i], s.reach)
		}
	}
	return tree.Order
}

// reaching appends the sources that have any weight in a box.
func (f *field) reaching(box *boxtree.Box, found []int32) []int32 {
	if f.nodes == nil {
		return found
	}
	return f.reachingUnder(0, box, found)
}

func (f *field) reachingUnder(index int32, box *boxtree.Box, found []int32) []int32 {
	node, reach := &f.nodes[index], f.reaches[index]
	switch {
	case box.Gap(&node.Low, &node.High) >= reach*reach:
		return found
	case !node.IsLeaf():
		return f.reachingUnder(node.Right, box, f.reachingUnder(node.Left, box, found))
	}
	for i := node.From; i < node.To; i++ {
		if s := &f.sources[i]; box.Gap(&s.at, &s.at) < s.reach*s.reach {
			found = append(found, i)
		}
	}
	return found
}
