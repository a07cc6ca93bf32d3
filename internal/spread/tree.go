package spread

import (
	"math"
	"slices"
)

// Box is the least and the greatest of some positions, along each axis.
type Box struct{ Low, High Position }

func emptyBox() (b Box) {
	for axis := range b.Low {
		b.Low[axis], b.High[axis] = math.Inf(1), math.Inf(-1)
	}
	return b
}

func (b *Box) include(p *Position) {
	for axis, v := range p {
		if v < b.Low[axis] {
			b.Low[axis] = v
		}
		if v > b.High[axis] {
			b.High[axis] = v
		}
	}
}

// within reports whether the box comes closer than reach to the one from low to high.
func (b *Box) within(reach float64, low, high *Position) bool {
	var squared float64
	for axis := range low {
		if gap := low[axis] - b.High[axis]; gap > 0 {
			squared += gap * gap
		} else if gap := b.Low[axis] - high[axis]; gap > 0 {
			squared += gap * gap
		}
	}
	return squared < reach*reach
}

// Node is part of a kd-tree whose points each have a reach of their own, which the search for neighbours lacks.
type Node struct {
	Box      Box
	Reach    float64 // the greatest of its sources'
	From, To int32   // its sources
	Right    int32   // its second child, or 0 in a leaf; the first follows the node itself
}

// plant adds the tree over some of the sources, which it reorders. It tells of each swap.
func (f *Field) plant(from, to int, swapped func(i, j int)) {
	const leafSize = 12
	node := Node{Box: emptyBox(), From: int32(from), To: int32(to)}
	for i := from; i < to; i++ {
		node.Box.include(&f.Sources[i].At)
		node.Reach = max(node.Reach, f.Sources[i].Reach)
	}
	self := len(f.Tree)
	f.Tree = append(f.Tree, node)
	if to-from <= leafSize {
		return
	}
	var sides Position
	for axis := range sides {
		sides[axis] = node.Box.High[axis] - node.Box.Low[axis]
	}
	axis := slices.Index(sides[:], slices.Max(sides[:]))
	cut, middle := node.Box.Low[axis]+sides[axis]/2, from
	for i := from; i < to; i++ {
		if f.Sources[i].At[axis] < cut {
			f.Sources[i], f.Sources[middle] = f.Sources[middle], f.Sources[i]
			swapped(i, middle)
			middle++
		}
	}
	if middle == from {
		return // they differ by rounding alone
	}
	f.plant(from, middle, swapped)
	f.Tree[self].Right = int32(len(f.Tree))
	f.plant(middle, to, swapped)
}

// reaching appends the sources under a node that have any weight in a box.
func (f *Field) reaching(box *Box, index int32, found []int32) []int32 {
	node := &f.Tree[index]
	switch {
	case !box.within(node.Reach, &node.Box.Low, &node.Box.High):
		return found
	case node.Right > 0:
		return f.reaching(box, node.Right, f.reaching(box, index+1, found))
	}
	for i := node.From; i < node.To; i++ {
		if source := &f.Sources[i]; box.within(source.Reach, &source.At, &source.At) {
			found = append(found, i)
		}
	}
	return found
}
