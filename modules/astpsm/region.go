package astpsm

import (
	"iter"
	"slices"
)

// region is some of the targets: a rectangle of a level grid, or else the run [left, right) of the listed ones.
type region struct{ left, right, top, bottom int32 }

func run(from, to int) region { return region{int32(from), int32(to), 0, 1} }

func (r region) size() int32 { return (r.right - r.left) * (r.bottom - r.top) }

func (s *searcher) listTargets() {
	s.listed = slices.Grow(s.listed[:0], s.targets.Len())
	for i := range s.targets.Len() {
		x, y, z := s.targets.At(i)
		s.listed = append(s.listed, point{position{x, y, z}, int32(i)})
	}
}

// targetAt returns the position of the target in a column and row of a region.
func (s *searcher) targetAt(column, row int32) position {
	if s.columns == 0 {
		at := &s.listed[column].at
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
		*b = bounds(s.listed[r.left:r.right])
	} else {
		b.low[0], b.high[0] = ordered(s.targets.X[r.left], s.targets.X[r.right-1])
		b.low[1], b.high[1] = ordered(s.targets.Y[r.top*s.columns], s.targets.Y[(r.bottom-1)*s.columns])
		_, _, level := s.targets.At(0)
		b.low[2], b.high[2] = level, level
	}
	b.low[timeAxis], b.high[timeAxis] = s.time, s.time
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
		middle := r.left + int32(halve(s.listed[r.left:r.right], b, 0))
		return [4]region{{r.left, middle, 0, 1}, {middle, r.right, 0, 1}}
	}
	width, height := b.high[0]-b.low[0], b.high[1]-b.low[1]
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
		for i := range r.size() {
			to[i] = s.listed[r.left+i].id
		}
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
