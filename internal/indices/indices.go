// Package indices works with lists of positions in a slice.
package indices

// Below lists 0 to n-1.
func Below(n int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// Pick returns the elements at some positions. A nil slice stays nil.
func Pick[T any](from []T, positions []int32) []T {
	if from == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = from[position]
	}
	return picked
}
