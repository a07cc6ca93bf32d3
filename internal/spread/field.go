package spread

import (
	"math"
	"slices"

	"github.com/krigo/krigo/modules/stdom"
)

// Field gives the factor of the variance at any place and time.
type Field struct {
	Metric  Metric
	Sources []Source
	Tree    []Node // over the sources; the root comes first
}

// Source is one observation's error.
type Source struct {
	At     Position
	Reach  float64 // the distance at which its weight ends
	Square float64 // in units of its kriging variance
}

// modelWeight is what the model's own variance counts for, beside errors that weigh 1 at their own place.
const modelWeight = 0.5

func (s *Source) weight(at *Position) float64 {
	return taper(s.At.squaredDistance(at) / (s.Reach * s.Reach))
}

// taper falls from 1 to 0 as a squared distance rises from 0 to 1, and ends with no slope.
func taper(squared float64) float64 {
	if squared >= 1 {
		return 0
	}
	rest := 1 - squared
	return rest * rest * rest
}

// average is a weighted mean of squared errors under way.
type average struct{ sum, weight float64 }

func (a *average) add(square, weight float64) {
	a.sum += weight * square
	a.weight += weight
}

func (a *average) factor() float64 { return (a.sum + modelWeight) / (a.weight + modelWeight) }

// Factors returns the number that multiplies each target's kriging variance.
func (f *Field) Factors(targets *stdom.Targets) []float64 {
	const gridRun = 16 // cells of a row that share one walk through the tree
	factors := make([]float64, targets.Len())
	var positions [gridRun]Position
	var near []int32
	for from := 0; from < len(factors); {
		run := 1
		if targets.Columns > 0 {
			run = min(gridRun, targets.Columns-from%targets.Columns, len(factors)-from)
		}
		around := emptyBox()
		for i := range run {
			positions[i] = f.Metric.position(&targets.Points, from+i, targets.TimeOf(from+i))
			around.include(&positions[i])
		}
		near = f.reaching(&around, 0, near[:0])
		var averages [gridRun]average
		for _, index := range near {
			source := f.Sources[index]
			inverse := 1 / (source.Reach * source.Reach)
			for i := range run {
				averages[i].add(source.Square, taper(source.At.squaredDistance(&positions[i])*inverse))
			}
		}
		for i := range run {
			factors[from+i] = averages[i].factor()
		}
		from += run
	}
	return factors
}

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
