package scatter

import (
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/internal/numeric/chebyshev"
	"github.com/krigo/krigo/internal/numeric/variogram"
)

// cloud is a tree of sources or of targets whose larger boxes have proxies: a lattice of Chebyshev points on which
// a distant semivariance is interpolated (Fong and Darve 2009). A slot is a point or a proxy.
type cloud struct {
	tree     *boxtree.Tree
	places   []variogram.Lag // by slot: the tree's points, and then the proxies
	clusters []*cluster      // the root first
	tiers    [][]*cluster    // those with proxies, by how many such enclose them
}

// span is the slots from one up to another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// cluster is a box of a cloud. A leaf is summed point by point. Any other has proxies, if some lattice serves.
type cluster struct {
	*boxtree.Node
	*lattice
	number      int
	slots       span // its proxies, or a leaf's points
	left, right *cluster
	parts       []*cluster // the leaves and lattices just within its own lattice
}

// minLeaf is the points of a box that are always summed one by one.
const minLeaf = 32

// pointsAProxy is the fewest that make a lattice worth its while. Within one that serves everywhere, it is never
// summed over, and only shortens the passes.
func pointsAProxy(enclosing *lattice) float64 {
	if enclosing != nil && !slices.ContainsFunc(enclosing.service, func(s service) bool { return s != service{} }) {
		return 32
	}
	return 1.2
}

// newCloud takes the places of the tree's points, in its order.
func newCloud(tree *boxtree.Tree, places []variogram.Lag, metric *variogram.Metric, a *accuracy) *cloud {
	c := &cloud{tree: tree}
	slots := int32(len(places))
	var grow func(n *boxtree.Node, enclosing *cluster, tier int) *cluster
	grow = func(n *boxtree.Node, enclosing *cluster, tier int) *cluster {
		own := &cluster{Node: n, number: len(c.clusters), slots: span{n.From, n.To}}
		c.clusters = append(c.clusters, own)
		isLeaf := n.IsLeaf() || n.Len() <= minLeaf
		if !isLeaf {
			var outer *lattice
			if enclosing != nil {
				outer = enclosing.lattice
			}
			own.lattice = a.latticeFor(&n.Box, outer)
			isLeaf = own.lattice != nil && float64(n.Len()) < pointsAProxy(outer)*float64(own.size())
		}
		if enclosing != nil && (isLeaf || own.lattice != nil) {
			enclosing.parts = append(enclosing.parts, own)
		}
		if isLeaf {
			own.lattice = nil
			return own
		}
		if own.lattice != nil {
			own.slots = span{slots, slots + int32(own.size())}
			slots = own.slots.to
			if tier == len(c.tiers) {
				c.tiers = append(c.tiers, nil)
			}
			c.tiers[tier] = append(c.tiers[tier], own)
			enclosing, tier = own, tier+1
		}
		own.left, own.right = grow(&tree.Nodes[n.Left], enclosing, tier), grow(&tree.Nodes[n.Right], enclosing, tier)
		return own
	}
	grow(&tree.Nodes[0], nil, 0)
	c.places = make([]variogram.Lag, slots)
	copy(c.places, places)
	for _, tier := range c.tiers {
		for _, own := range tier {
			own.placeProxies(c.places[own.slots.from:own.slots.to], metric)
		}
	}
	return c
}

func (c *cluster) isLeaf() bool { return c.left == nil }

// placeProxies numbers them with the first axis running fastest.
func (c *cluster) placeProxies(places []variogram.Lag, metric *variogram.Metric) {
	centre := c.Centre()
	for proxy := range places {
		position, rest := centre, proxy
		for axis, order := range c.orders {
			position[axis] += c.Half(axis) * chebyshev.Of(order).Roots[rest%order]
			rest /= order
		}
		places[proxy] = metric.Place(position)
	}
}

// basis sets the Lagrange polynomials of a cluster's proxies along an axis, at a coordinate.
func (c *cluster) basis(basis []float64, axis int, coordinate float64) {
	chebyshev.Of(c.orders[axis]).At((coordinate-c.Low[axis])/c.Half(axis)-1, basis)
}
