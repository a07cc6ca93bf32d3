package scatter

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// cloud is a tree of sources or of targets, and its far field.
type cloud struct {
	*chebyshev.FarField
	tree     *boxtree.Tree
	places   []variogram.Lag // by slot: the tree's points, and then the proxies
	clusters []*cluster      // the root first
}

// span is the slots from one up to another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// cluster is a box of a cloud. A leaf is summed point by point. Any other has proxies, if some lattice serves.
type cluster struct {
	*boxtree.Node
	*lattice
	proxies     *chebyshev.Lattice
	number      int
	slots       span // its proxies, or a leaf's points
	left, right *cluster
}

// minLeaf is the points of a box that are always summed one by one.
const minLeaf = 32

// pointsPerProxy is the fewest that make a lattice worth its while. Within one that serves everywhere, it is never
// summed over, and only shortens the passes.
func pointsPerProxy(enclosing *lattice) float64 {
	if enclosing != nil && !slices.ContainsFunc(enclosing.service, func(s service) bool { return s != service{} }) {
		return 32
	}
	return 1.2
}

// newCloud takes the places of the tree's points, in its order.
func newCloud(tree *boxtree.Tree, places []variogram.Lag, metric *variogram.Metric, a *accuracy) *cloud {
	c := &cloud{FarField: chebyshev.NewFarField(tree), tree: tree}
	c.grow(&tree.Nodes[0], &cluster{}, a)
	c.places = make([]variogram.Lag, c.Slots)
	copy(c.places, places)
	for _, own := range c.clusters {
		if own.proxies == nil {
			continue
		}
		for slot, position := range own.proxies.Offsets {
			floats.Add(position[:], own.proxies.Centre[:])
			c.places[slot] = metric.Place(position)
		}
	}
	return c
}

// grow adds the cluster of a node, and those below it. Enclosing is the smallest one around it that has proxies.
func (c *cloud) grow(n *boxtree.Node, enclosing *cluster, a *accuracy) *cluster {
	own := &cluster{Node: n, number: len(c.clusters), slots: span{n.From, n.To}}
	c.clusters = append(c.clusters, own)
	isLeaf := n.IsLeaf() || n.Len() <= minLeaf
	if !isLeaf {
		own.lattice = a.latticeFor(&n.Box, enclosing.lattice)
		isLeaf = own.lattice != nil && float64(n.Len()) < pointsPerProxy(enclosing.lattice)*float64(chebyshev.Count(own.orders))
	}
	if isLeaf {
		own.lattice = nil
		enclosing.proxies.Cover(n)
		return own
	}
	if own.lattice != nil {
		own.proxies = c.Add(&n.Box, own.orders, enclosing.proxies)
		own.slots, enclosing = span{own.proxies.From, own.proxies.To}, own
	}
	own.left, own.right = c.grow(&c.tree.Nodes[n.Left], enclosing, a), c.grow(&c.tree.Nodes[n.Right], enclosing, a)
	return own
}

func (c *cluster) isLeaf() bool { return c.left == nil }
