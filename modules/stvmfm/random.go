package stvmfm

import "slices"

// draw is a fixed pseudo-random number in [0, 1) for each index: the SplitMix64 finaliser of Steele, Lea and Flood.
func draw(index int) float64 {
	h := (uint64(index) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64((h^h>>31)>>11) / (1 << 53)
}

// thinned returns about that share of the numbers below n, ascending.
func thinned(n int, share float64) []int32 {
	kept := make([]int32, 0, int(float64(n)*min(1, 1.1*share)))
	for i := range n {
		if share >= 1 || draw(i) < share {
			kept = append(kept, int32(i))
		}
	}
	return kept
}

// shuffled returns the numbers in a fixed random order.
func shuffled(numbers []int32) []int32 {
	order := make([]int32, len(numbers))
	for i, number := range numbers {
		j := int(draw(-2-i) * float64(i+1))
		order[i], order[j] = order[j], number
	}
	return order
}

// someOf returns about count of the numbers below n, and never more, ascending.
func someOf(n, count int) []int32 {
	some := shuffled(thinned(n, 2*float64(count)/float64(n)))
	some = some[:min(len(some), count)]
	slices.Sort(some)
	return some
}
