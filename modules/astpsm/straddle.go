package astpsm

// straddle returns the k-th smallest value and the next, for 0 < k < len(values). It reorders the values, which
// must be below 2^63. It is a quickselect whose inner loop has no branch.
func straddle(values []uint64, k int) (below, above uint64) {
	for {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		lower := moveBelow(values, pivot)
		if lower == 0 {
			if lower = moveBelow(values, pivot+1); lower > k {
				return pivot, pivot
			}
		}
		switch {
		case lower > k:
			values = values[:lower]
		case lower < k:
			values, k = values[lower:], k-lower
		default:
			below, above = 0, values[k]
			for _, v := range values[:k] {
				below = max(below, v)
			}
			for _, v := range values[k:] {
				above = min(above, v)
			}
			return below, above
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
