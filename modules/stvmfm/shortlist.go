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

// outwards visits the numbers below n from centre up and then down, each way until visit returns false.
func outwards(centre, n int, visit func(i int) bool) {
	for _, step := range []int{1, -1} {
		for i := centre + min(step, 0); i >= 0 && i < n; i += step {
			if !visit(i) {
				break
			}
		}
	}
}

// beyondInX reports whether a station, and so all further out in the order of x, lies too far off for a full list.
// Longitudes bound no distance.
func (s *survey) beyondInX(centre, station int32, l *shortlist) bool {
	east, n := (s.Sites.X[station]-s.Sites.X[centre])/s.units.distance, len(l.squares)
	return n == cap(l.squares) && float32(east*east) > l.squares[n-1] && !s.Frame.Geographic()
}
