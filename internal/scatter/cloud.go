package scatter

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/boxtree"
	"github.com/krigo/krigo/internal/parallel"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/internal/vecchia"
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
func newCloud(tree *boxtree.Tree, places []variogram.Lag, metric *vecchia.Metric, a *accuracy) *cloud {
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
func (c *cluster) placeProxies(places []variogram.Lag, metric *vecchia.Metric) {
	centre := c.Centre()
	for proxy := range places {
		position, rest := centre, proxy
		for axis, order := range c.orders {
			position[axis] += c.Half(axis) * chebyshevs[order].roots[rest%order]
			rest /= order
		}
		places[proxy] = metric.Place(position)
	}
}

// basis sets the Lagrange polynomials of a cluster's proxies along an axis, at a coordinate.
func (c *cluster) basis(basis []float64, axis int, coordinate float64) {
	if c.orders[axis] == 1 {
		basis[0] = 1
		return
	}
	chebyshevs[c.orders[axis]].lagrange(basis, (coordinate-c.Low[axis])/c.Half(axis)-1)
}

type direction bool

const (
	upward   direction = true  // weights go from points to proxies
	downward direction = false // sums go from proxies to points
)

// pass carries columns of one number a slot through the tiers. Each step adds to what is there.
func (c *cloud) pass(ctx context.Context, way direction, columns [][]float64) error {
	for i := range c.tiers {
		tier := c.tiers[i]
		if way == upward {
			tier = c.tiers[len(c.tiers)-1-i]
		}
		err := parallel.Chunks(ctx, len(tier), 1+len(tier)/64, func(from, to int) {
			t := transfer{way: way, columns: columns}
			for _, whole := range tier[from:to] {
				for _, part := range whole.parts {
					if part.isLeaf() {
						t.withPoints(whole, part, c.tree.Positions)
					} else {
						t.withProxies(whole, part)
					}
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// transfer moves numbers between a lattice and one of its parts.
type transfer struct {
	way     direction
	columns [][]float64
	a, b    []float64 // working memory
}

func (t *transfer) withPoints(whole, part *cluster, positions []boxtree.Position) {
	var first, other [maxOrder]float64
	width := whole.orders[0]
	t.a = resized(t.a, whole.size()/width)
	for point := part.From; point < part.To; point++ {
		whole.basis(first[:], 0, positions[point][0])
		rows := append(t.a[:0], 1) // the products of the bases of the other axes
		for axis := 1; axis < len(whole.orders); axis++ {
			whole.basis(other[:], axis, positions[point][axis])
			count := len(rows)
			rows = rows[:count*whole.orders[axis]]
			for k := len(rows)/count - 1; k >= 0; k-- {
				for i, product := range rows[:count] {
					rows[k*count+i] = product * other[k]
				}
			}
		}
		for _, column := range t.columns {
			proxies := column[whole.slots.from:whole.slots.to]
			if t.way == upward {
				spread(proxies, first[:width], rows, column[point])
			} else {
				column[point] += interpolate(proxies, first[:width], rows)
			}
		}
	}
}

func spread(proxies, first, rows []float64, weight float64) {
	for k, share := range rows {
		row := proxies[k*len(first):][:len(first)]
		share *= weight
		for i, v := range first {
			row[i] += share * v
		}
	}
}

func interpolate(proxies, first, rows []float64) (value float64) {
	for k, share := range rows {
		row := proxies[k*len(first):][:len(first)]
		var sum float64
		for i, v := range first {
			sum += row[i] * v
		}
		value += share * sum
	}
	return value
}

// withProxies goes from lattice to lattice an axis at a time.
func (t *transfer) withProxies(whole, part *cluster) {
	var shares [4][maxOrder][maxOrder]float64 // by axis, proxy of the part, and proxy of the whole
	for axis, order := range part.orders {
		for i, root := range chebyshevs[order].roots {
			whole.basis(shares[axis][i][:], axis, part.Low[axis]+part.Half(axis)*(1+root))
		}
	}
	from, to := part, whole
	if t.way == downward {
		from, to = whole, part
	}
	for _, column := range t.columns {
		t.a = append(t.a[:0], column[from.slots.from:from.slots.to]...)
		for axis, before := range from.orders {
			// The axis that is done moves to the slowest place, so the next is always the fastest.
			after, rows := to.orders[axis], len(t.a)/before
			t.b = resized(t.b, rows*after)
			for k := range after {
				line := shares[axis][k]
				if t.way == upward {
					for i := range before {
						line[i] = shares[axis][i][k]
					}
				}
				for row := range rows {
					var sum float64
					for i, v := range t.a[row*before:][:before] {
						sum += v * line[i]
					}
					t.b[k*rows+row] = sum
				}
			}
			t.a, t.b = t.b, t.a
		}
		floats.Add(column[to.slots.from:to.slots.to], t.a)
	}
}

// resized returns a slice of this length with any content.
func resized(s []float64, length int) []float64 {
	if length > cap(s) {
		return make([]float64, length)
	}
	return s[:length]
}
