package rank

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
)

// These work on the bits of positive floats, which order as the floats do and are below 2^63. They avoid the branches
// that a CPU would mispredict.

// Selector is the memory of Kth.
type Selector struct{ front, back []uint64 }

// Kth returns the value that k others would precede if they were sorted.
// It is a quickselect whose inner loop has no branch.
func (s *Selector) Kth(values []uint64, k int) uint64 {
	s.front, s.back = indices.Resized(s.front, len(values)), indices.Resized(s.back, len(values))
	to, spare := s.front, s.back
	for k > 0 && k < len(values)-1 {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		lower := partition(to, values, pivot)
		if lower == 0 {
			lower = partition(to, values, pivot+1)
			if lower > k {
				return pivot
			}
		}
		if lower > k {
			values = to[:lower]
		} else {
			values, k = to[lower:len(values)], k-lower
		}
		to, spare = spare, to
	}
	if k == 0 {
		return Least(values)
	}
	return Greatest(values)
}

// LimitFor returns a limit that has from fewest to most of the values below it, and whether it found one.
// It interpolates between counts, starting from a known one.
func LimitFor(values []uint64, fewest, most int, low, high uint64, belowHigh int) (limit uint64, found bool) {
	const tries = 6
	belowLow, aim := 0, float64(fewest+most)/2
	for range tries {
		share := (aim - float64(belowLow)) / float64(belowHigh-belowLow)
		limit = math.Float64bits(math.Float64frombits(low)*(1-share) + math.Float64frombits(high)*share)
		switch count := CountBelow(values, limit); {
		case count < fewest:
			low, belowLow = limit, count
		case count > most:
			high, belowHigh = limit, count
		default:
			return limit, true
		}
	}
	return 0, false
}

// CountBelow counts the values below a limit.
func CountBelow(values []uint64, limit uint64) int {
	var count uint64
	for ; len(values) >= 4; values = values[4:] {
		count += below(values[0], limit) + below(values[1], limit) + below(values[2], limit) + below(values[3], limit)
	}
	for _, v := range values {
		count += below(v, limit)
	}
	return int(count)
}

// partition copies the values below a limit to the front and the others after them, and counts the first.
// It loads four at a time, since a load may have to wait until the addresses of all earlier stores are known.
func partition(to, values []uint64, limit uint64) (lower int) {
	upper := len(values) - 1
	put := func(v uint64) {
		to[lower], to[upper] = v, v
		isLower := below(v, limit)
		lower, upper = lower+int(isLower), upper-1+int(isLower)
	}
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		put(a)
		put(b)
		put(c)
		put(d)
	}
	for _, v := range values {
		put(v)
	}
	return lower
}

// below is 1 if a < b, and otherwise 0, for values below 2^63.
func below(a, b uint64) uint64 { return (a - b) >> 63 }

// MaskBelow has a bit for each of up to 64 values that is below a limit.
func MaskBelow(values []uint64, limit uint64) (mask uint64) {
	for _, v := range slices.Backward(values) {
		mask = 2*mask + below(v, limit)
	}
	return mask
}

// Least returns the least of some values.
func Least(values []uint64) uint64 {
	a, b := uint64(1<<63), uint64(1<<63)
	for ; len(values) >= 4; values = values[4:] {
		a, b = min(a, min(values[0], values[1])), min(b, min(values[2], values[3]))
	}
	for _, v := range values {
		a = min(a, v)
	}
	return min(a, b)
}

// Greatest returns the greatest of some values.
func Greatest(values []uint64) uint64 { return greatestBelow(values, 1<<63) }

// greatestBelow returns the greatest value below a limit, or 0 if there is none. The other values wrap round, so it
// needs no branch.
func greatestBelow(values []uint64, limit uint64) uint64 {
	a, b := -limit, -limit
	for ; len(values) >= 4; values = values[4:] {
		a, b = max(a, max(values[0]-limit, values[1]-limit)), max(b, max(values[2]-limit, values[3]-limit))
	}
	for _, v := range values {
		a = max(a, v-limit)
	}
	return limit + max(a, b)
}
