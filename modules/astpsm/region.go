package astpsm

import (
	"cmp"
	"iter"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/numeric/boxtree"
)

// region is some of the targets: a rectangle of a level grid, or else the run [left, right) of the listed ones.
type region struct{ left, right, top, bottom int32 }

func run(from, to int) region { return region{int32(from), int32(to), 0, 1} }

func (r region) size() int32 { return (r.right - r.left) * (r.bottom - r.top) }

// listTargets sorts them by their times, if they have their own and byTime is set.
func (s *searcher) listTargets(byTime bool) {
	t, listed := s.targets, &s.listed
	listed.Positions, listed.Order = indices.Resized(listed.Positions, t.Len()), indices.Resized(listed.Order, t.Len())
	for i := range listed.Order {
		listed.Order[i] = int32(i)
	}
	if byTime && t.Times != nil {
		slices.SortStableFunc(listed.Order, func(a, b int32) int { return cmp.Compare(t.Times[a], t.Times[b]) })
	}
	for i, target := range listed.Order {
		x, y, z := t.At(int(target))
		listed.Positions[i] = position{x, y, z}
	}
}

// targetAt returns the position of the target in a column and row of a region.
func (s *searcher) targetAt(column, row int32) position {
	if s.columns == 0 {
		at := &s.listed.Positions[column]
		return position{at[0], at[1], at[2], s.time}
	}
	x, y, z := s.targets.At(int(row*s.columns + column))
	return position{x, y, z, s.time}
}

// targetsOf yields each target of a region, and its position. Rows run to and fro, so that each is beside the last.
func (s *searcher) targetsOf(r region) iter.Seq2[region, position] {
	return func(yield func(region, position) bool) {
		column, step := r.left, int32(1)
		for row := r.top; row < r.bottom; row++ {
			for range r.right - r.left {
				if !yield(region{column, column + 1, row, row + 1}, s.targetAt(column, row)) {
					return
				}
				column += step
			}
			column, step = column-step, -step
		}
	}
}

// boxOf sets b to the bounds of a region's targets.
func (s *searcher) boxOf(r region, b *box) {
	if s.columns == 0 {
		*b = boxtree.Bounds(s.listed.Positions[r.left:r.right])
	} else {
		b.Low[0], b.High[0] = ordered(s.targets.X[r.left], s.targets.X[r.right-1])
		b.Low[1], b.High[1] = ordered(s.targets.Y[r.top*s.columns], s.targets.Y[(r.bottom-1)*s.columns])
		_, _, level := s.targets.At(0)
		b.Low[2], b.High[2] = level, level
	}
	b.Low[timeAxis], b.High[timeAxis] = s.time, s.time
}

func ordered(a, b float64) (low, high float64) {
	if a > b {
		return b, a
	}
	return a, b
}

// split cuts a region whose box is more than a point. Some of the parts may be empty.
func (s *searcher) split(r region, b *box) [4]region {
	if s.columns == 0 {
		middle := s.listed.Halve(b, r.left, r.right)
		return [4]region{{r.left, middle, 0, 1}, {middle, r.right, 0, 1}}
	}
	width, height := b.High[0]-b.Low[0], b.High[1]-b.Low[1]
	column, row := r.right, r.bottom
	if 2*width > height {
		column = (r.left + r.right) / 2
	}
	if 2*height > width {
		row = (r.top + r.bottom) / 2
	}
	return [4]region{
		{r.left, column, r.top, row}, {column, r.right, r.top, row},
		{r.left, column, row, r.bottom}, {column, r.right, row, r.bottom},
	}
}

// listNumbers writes the numbers of a region's targets.
func (s *searcher) listNumbers(r region, to []int32) {
	if s.columns == 0 {
		copy(to, s.listed.Order[r.left:r.right])
		return
	}
	width := r.right - r.left
	for row := r.top; row < r.bottom; row, to = row+1, to[width:] {
		first := row*s.columns + r.left
		for i := range to[:width] {
			to[i] = first + int32(i)
		}
	}
}
