package stvmfm

// shortlist keeps the nearest of the numbers offered to it, nearest first. Of equals, the first offered wins.
// Distances are rounded to single precision, so that ties on a grid stay ties in other units.
type shortlist struct {
	numbers []int32
	squares []float32
}

func newShortlist(size int) *shortlist {
	return &shortlist{make([]int32, 0, size), make([]float32, 0, size)}
}

func (l *shortlist) offer(number int32, square float64) {
	if n := len(l.squares); n < cap(l.squares) || float32(square) < l.squares[n-1] {
		l.insert(number, float32(square))
	}
}

func (l *shortlist) insert(number int32, square float32) {
	if len(l.squares) < cap(l.squares) {
		l.numbers, l.squares = append(l.numbers, 0), append(l.squares, 0)
	}
	i := len(l.squares) - 1
	for ; i > 0 && l.squares[i-1] > square; i-- {
		l.numbers[i], l.squares[i] = l.numbers[i-1], l.squares[i-1]
	}
	l.numbers[i], l.squares[i] = number, square
}
