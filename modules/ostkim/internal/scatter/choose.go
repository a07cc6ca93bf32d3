package scatter

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/numeric/boxtree"
	"github.com/krigo/krigo/model"
)

// chooser picks the stand-ins for a region: every observation close by, and ever fewer further out, in all
// directions. It opens the boxes of the tree that look largest from the region, and takes from each box that stays
// closed its nearest observation or aggregate.
type chooser struct {
	tree        *boxtree.Tree
	aggregation *aggregation           // nil to choose among observations alone
	admit       func(point int32) bool // nil admits all
	hidden      func(node int32) bool  // with admit: whether that takes none of a box

	// Under a product-sum model, what is near in only space or only time still tells much, so it counts as nearer.
	productSum bool

	regions      []boxtree.Box // whose union is the region
	surroundings []boxtree.Box // of each, in which every box is opened
	margin       float64       // added to every distance, so that what lies next to a large region is not overrated
	closed       boxtree.Queue // of nodes, the largest-looking first
	chosen       []int32
	nearest      float64 // the squared distance of chosen[0]
}

// choose returns about so many stand-ins, the nearest first, in memory that the next call reuses.
func (c *chooser) choose(regions []boxtree.Box, most int) []int32 {
	c.regions, c.margin = regions, regions[0].Diagonal()/4
	c.surroundings = c.surroundings[:0]
	for _, region := range regions {
		c.surroundings = append(c.surroundings, widened(region, 3*overlap))
	}
	c.closed, c.chosen, c.nearest = c.closed[:0], c.chosen[:0], math.Inf(1)
	c.offer(0)
	for len(c.closed) > 0 {
		n, parts := &c.tree.Nodes[c.closed[0].Item], 2
		if n.IsLeaf() {
			parts = n.Len()
		}
		limit := most
		if math.IsInf(c.closed[0].Key, -1) {
			limit = 2 * most // a target may lie next to any observation in the surroundings
		}
		if len(c.chosen)+len(c.closed)-1+parts > limit {
			break
		}
		c.closed.Pop()
		if !n.IsLeaf() {
			c.offer(n.Left)
			c.offer(n.Right)
			continue
		}
		for point := n.From; point < n.To; point++ {
			if c.admit == nil || c.admit(point) {
				c.take(point, c.gapToPoint(point))
			}
		}
	}
	for _, b := range c.closed {
		c.take(c.representative(b.Item))
	}
	return c.chosen
}

// gap is the least squared distance from the region to a box.
func (c *chooser) gap(low, high *boxtree.Position) float64 {
	least := c.gapFrom(&c.regions[0], low, high)
	for i := 1; i < len(c.regions); i++ {
		least = min(least, c.gapFrom(&c.regions[i], low, high))
	}
	return least
}

func (c *chooser) gapFrom(region *boxtree.Box, low, high *boxtree.Position) float64 {
	squared := region.Gap(low, high)
	if !c.productSum {
		return squared
	}
	inTime := max(0, region.Low[3]-high[3], low[3]-region.High[3])
	inSpace := math.Sqrt(max(0, squared-inTime*inTime))
	distance := max(inSpace, inTime)/2 + min(inSpace, inTime)
	return distance * distance
}

// surrounds reports whether a box touches the surroundings.
func (c *chooser) surrounds(box *boxtree.Box) bool {
	return slices.ContainsFunc(c.surroundings, func(around boxtree.Box) bool { return around.Gap(&box.Low, &box.High) == 0 })
}

// varianceChooser chooses among observations and aggregates.
func (p *problem) varianceChooser(s *aggregation) *chooser {
	return &chooser{tree: p.tree, aggregation: s, productSum: p.model.Type == model.ProductSum}
}

func (c *chooser) gapToPoint(point int32) float64 {
	return c.gap(&c.tree.Positions[point], &c.tree.Positions[point])
}

func (c *chooser) gapToBox(node int32) float64 {
	return c.gap(&c.tree.Nodes[node].Low, &c.tree.Nodes[node].High)
}

func (c *chooser) take(standIn int32, gap float64) {
	c.chosen = append(c.chosen, standIn)
	if gap < c.nearest {
		c.nearest = gap
		c.chosen[0], c.chosen[len(c.chosen)-1] = standIn, c.chosen[0]
	}
}

// offer takes a box that one stand-in tells all of, and queues any other that has something to give.
func (c *chooser) offer(node int32) {
	n := &c.tree.Nodes[node]
	if c.admit != nil && c.hidden(node) {
		return
	}
	if n.Len() == 1 || c.aggregation != nil && c.aggregation.boxes[node].effective == 1 {
		c.take(c.representative(node))
		return
	}
	b := boxtree.Entry{Key: math.Inf(-1), Item: node}
	if !c.surrounds(&n.Box) {
		distance := math.Sqrt(c.gapToBox(node)) + c.margin
		b.Key = -n.Diagonal() / (distance * distance * distance) // of the powers 1 to 3, the last measured best
	}
	c.closed.Push(b)
}

// representative follows the nearer half of a box down to an aggregate or an admitted observation. It is -1 for none.
func (c *chooser) representative(node int32) (standIn int32, gap float64) {
	if c.admit != nil && c.hidden(node) {
		return -1, math.Inf(1)
	}
	n := &c.tree.Nodes[node]
	if c.aggregation != nil && c.aggregation.boxes[node].aggregate > 0 {
		return c.aggregation.boxes[node].aggregate, c.gapToBox(node)
	}
	if n.IsLeaf() {
		standIn, gap = -1, math.Inf(1)
		for point := n.From; point < n.To; point++ {
			if own := c.gapToPoint(point); own < gap && (c.admit == nil || c.admit(point)) {
				standIn, gap = point, own
			}
		}
		return standIn, gap
	}
	near, far := n.Left, n.Right
	if c.gapToBox(far) < c.gapToBox(near) {
		near, far = far, near
	}
	if standIn, gap = c.representative(near); standIn >= 0 {
		return standIn, gap
	}
	return c.representative(far)
}
