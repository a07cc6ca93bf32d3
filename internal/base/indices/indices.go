// Package indices works with lists of positions in a slice.
package indices

import "slices"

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

// Resized returns a list of n elements of undefined content, in the memory of the given one if that is enough.
func Resized[T any](list []T, n int) []T {
	if n <= cap(list) {
		return list[:n]
	}
	return slices.Grow(list[:0], n)[:n]
}
