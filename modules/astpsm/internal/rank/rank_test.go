package rank

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomFunctions(r *rand.Rand, n int, withTies bool) []Function {
	number := func() float32 {
		if withTies {
			return float32(r.IntN(3)-1) / 4
		}
		return (r.Float32() - 0.5) / 2
	}
	functions := make([]Function, n)
	for i := range functions {
		functions[i] = Function{number(), [3]float32{number(), number(), number()}}
	}
	return functions
}

func valuesAt(functions []Function, places *Places, lane int) (values []float64) {
	for _, f := range functions {
		value := float64(f.Base)
		for axis, slope := range f.Slope {
			value += float64(slope) * float64(places[axis][lane])
		}
		values = append(values, value)
	}
	return values
}

func TestRankingsAreSafeAndTight(t *testing.T) {
	const uncertainty, resolution = 1e-5, 1e-4
	r := rand.New(rand.NewPCG(1, 1))
	var ranking Ranking
	for _, n := range []int{2, 3, 4, 5, 31, 32, 33, 64, 65, 200, 7} {
		for trial := range 40 {
			functions, count := randomFunctions(r, n, trial%4 == 0), 1+r.IntN(n-1)
			var places Places
			for i := range 3 * Lanes {
				places[i%3][i/3] = float32(r.IntN(17)-8) / 8
			}
			ranking.Rank(functions, &places, count, uncertainty)
			if trial%3 == 0 {
				ranking.rankByLane(functions, &places, count, 2*(uncertainty+Rounding))
			}
			for lane := range Lanes {
				values := valuesAt(functions, &places, lane)
				sorted := slices.Sorted(slices.Values(values))
				last, next := sorted[count-1], sorted[count]
				for i, v := range values {
					certain := ranking.Certain[i/WordBits][lane]>>(i%WordBits)&1 == 1
					possible := ranking.Possible[i/WordBits][lane]>>(i%WordBits)&1 == 1
					isSafe := (!certain || v < next-2*uncertainty) && (possible || v > last+2*uncertainty)
					isTight := (certain || v > last-resolution) && (!possible || v < next+resolution)
					if !isSafe || !isTight {
						t.Fatalf("%d of %d: value %v beside %v and %v is certain %v and possible %v", count, n, v, last, next, certain, possible)
					}
				}
				if spare := n % WordBits; spare > 0 && ranking.Possible[n/WordBits][lane]>>spare != 0 {
					t.Fatalf("%d of %d: bits are set past the last function", count, n)
				}
			}
		}
	}
}

func BenchmarkRank(b *testing.B) {
	functions, places := randomFunctions(rand.New(rand.NewPCG(2, 2)), 64, false), &Places{{0.1, 0.5, -1, 1}, {1, 0, 0.3, 0, 0.7, -1, 0.2}}
	var ranking Ranking
	ranking.Rank(functions, places, 24, 0)
	b.Run("vectors", func(b *testing.B) {
		for b.Loop() {
			ranking.Rank(functions, places, 24, 0)
		}
	})
	b.Run("by lane", func(b *testing.B) {
		for b.Loop() {
			ranking.rankByLane(functions, places, 24, 0)
		}
	})
}
