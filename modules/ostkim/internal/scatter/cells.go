package scatter

import (
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// Space is halved into cells until the effective count in and around each is small. The targets of a cell share one set of
// stand-ins, and so one small system. Cells overlap, and a target in several gets a blend of their variances, so
// that no seam shows. The cells depend on the data alone, and not on which targets are asked for together.
const (
	cellCount = 56  // the most within half a side of a cell
	overlap   = 0.1 // how far a cell reaches into the next, in sides
)

type cell struct {
	boxtree.Box
	targets []int32
}

// widened adds a share of each side at both its ends.
func widened(b boxtree.Box, share float64) boxtree.Box {
	for axis := range b.Low {
		step := 2 * share * b.Half(axis)
		b.Low[axis] -= step
		b.High[axis] += step
	}
	return b
}

// weight falls from 1 to 0 across the overlap.
func (c *cell) weight(p *boxtree.Position) float64 {
	weight := 1.0
	for axis, v := range p {
		if side := c.High[axis] - c.Low[axis]; side > 0 {
			inside := min(v-c.Low[axis], c.High[axis]-v) / side
			weight *= min(1, max(1e-9, (inside+overlap)/(2*overlap)))
		}
	}
	return weight
}

// cellsOf returns the cells that hold any of some positions.
func (p *problem) cellsOf(s *aggregation, positions []boxtree.Position) (cells []cell) {
	// The first cut is off the data's middle, where flat data and its targets would lie in every overlap.
	data, asked := &p.tree.Nodes[0].Box, boxtree.Bounds(positions)
	origin, unit := data.Centre(), 2*data.Half(data.Longest())
	axes := []int{0, 1, 2}[:p.axes]
	if p.set.Timed {
		axes = append(axes, 3)
	}
	half := 4 * unit
	for _, axis := range axes {
		origin[axis] += unit / 3
		for half < 2*max(asked.High[axis]-origin[axis], origin[axis]-asked.Low[axis]) {
			half *= 2
		}
	}
	var split func(c cell, depth int)
	split = func(c cell, depth int) {
		axis, around := axes[depth%len(axes)], widened(c.Box, 0.5)
		switch {
		case len(c.targets) == 0:
			return
		case depth == 0 && s.boxes[0].effective <= exactCount, c.Half(axis) < 1e-12*unit, s.effectiveWithin(p.tree, 0, &around, cellCount) <= cellCount:
			cells = append(cells, c)
			return
		}
		lower, upper := cell{Box: c.Box}, cell{Box: c.Box}
		middle, reach := c.Centre()[axis], overlap*c.Half(axis)
		lower.High[axis], upper.Low[axis] = middle, middle
		lower.targets, upper.targets = make([]int32, 0, len(c.targets)*5/8), make([]int32, 0, len(c.targets)*5/8)
		for _, target := range c.targets {
			v := positions[target][axis]
			if v < middle+reach && v > c.Low[axis]-reach {
				lower.targets = append(lower.targets, target)
			}
			if v > middle-reach && v < c.High[axis]+reach {
				upper.targets = append(upper.targets, target)
			}
		}
		split(lower, depth+1)
		split(upper, depth+1)
	}
	root := cell{targets: indices.Below(len(positions))}
	for _, axis := range axes {
		root.Low[axis], root.High[axis] = origin[axis]-half, origin[axis]+half
	}
	split(root, 0)
	return cells
}
