package astpsm

import "slices"

// selectKth moves the k smallest values to the front, for 0 < k < len(values), and returns the k-th and the next.
// The values must be below 2^63. It is a quickselect whose inner loop has no branch.
func selectKth(values []uint64, k int) (kth, next uint64) {
	for {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		lower := moveBelow(values, pivot)
		if lower == 0 {
			lower = moveBelow(values, pivot+1)
			if lower > k {
				return pivot, pivot
			}
		}
		switch {
		case lower > k:
			values = values[:lower]
		case lower < k:
			values, k = values[lower:], k-lower
		default:
			return slices.Max(values[:k]), slices.Min(values[k:])
		}
	}
}

// moveBelow brings the values below a limit to the front, and counts them.
func moveBelow(values []uint64, limit uint64) int {
	lower := 0
	for i, v := range values {
		values[i] = values[lower]
		values[lower] = v
		lower += int((v - limit) >> 63)
	}
	return lower
}
