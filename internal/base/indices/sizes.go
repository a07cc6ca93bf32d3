package indices

import "slices"

// CeilDiv is how many pieces of a size hold n items.
func CeilDiv(n, size int) int { return (n + size - 1) / size }

// RoundUp is the least multiple of a step that is not below n.
func RoundUp(n, step int) int { return CeilDiv(n, step) * step }

// Matrix returns rows of zeros.
func Matrix(rows, columns int) [][]float64 {
	m, all := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = all[i*columns:][:columns:columns]
	}
	return m
}

// ByKey lists the positions of some keys, which are from 0 to below count, by key and then by position.
// Those of key k begin at starts[k], and end at starts[k+1].
func ByKey[K ~uint8 | ~int32](keys []K, count int) (order []int32, starts []int) {
	starts = make([]int, count+1)
	for _, key := range keys {
		starts[int(key)+1]++
	}
	for key := range count {
		starts[key+1] += starts[key]
	}
	order, next := make([]int32, len(keys)), slices.Clone(starts)
	for i, key := range keys {
		order[next[key]] = int32(i)
		next[key]++
	}
	return order, starts
}
