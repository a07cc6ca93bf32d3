// Package rank finds the least few of some linear functions, for several targets at once. That is the inner loop of the
// neighbour search: a point's squared distance, less a term that all points share, is linear in the target's place.
package rank

import (
	"math"

	"github.com/krigo/krigo/internal/base/indices"
)

// Lanes is the number of targets that are served at once.
const Lanes = 8

// Function has the value Base + Slope · place. Its numbers' magnitudes must sum to at most 1.
type Function struct {
	Base  float32
	Slope [3]float32
}

// Places holds a coordinate from -1 to 1 by axis and lane.
type Places [3][Lanes]float32

// Rounding bounds the error of a value, with that of making a Function and Places from doubles.
const Rounding = 8 * 0x1p-24

// Word holds, by lane, a bit for each of WordBits functions in a row.
type Word [Lanes]uint32

// WordBits is the number of functions in a Word.
const WordBits = 32

// Ranking is the result of Rank, and its working memory.
type Ranking struct {
	// Certain are among the least however the errors fall, and all the least are among the Possible.
	// The two differ only where values nearly tie.
	Certain, Possible []Word

	values []float32
	keys   []uint64
	Selector
}

// Rank finds the count least functions at each place, where each value may be off by so much. The count must be from 1
// to one less than the number of functions.
func (r *Ranking) Rank(functions []Function, places *Places, count int, uncertainty float32) {
	words := (len(functions) + WordBits - 1) / WordBits
	r.Certain, r.Possible = indices.Resized(r.Certain, words), indices.Resized(r.Possible, words)
	r.rank(functions, places, count, 2*(uncertainty+Rounding))
}

// rankByLane serves any CPU.
func (r *Ranking) rankByLane(functions []Function, places *Places, count int, slack float32) {
	const lift = 2 // makes the values positive, so that their bits order as they do
	r.keys = indices.Resized(r.keys, len(functions))
	keys := r.keys
	for lane := range Lanes {
		x, y, z := places[0][lane], places[1][lane], places[2][lane]
		for i := range functions {
			f := &functions[i]
			keys[i] = math.Float64bits(lift + float64(f.Base+f.Slope[0]*x+f.Slope[1]*y+f.Slope[2]*z))
		}
		next := r.Kth(keys, count)
		last := next
		if CountBelow(keys, next) == count {
			last = greatestBelow(keys, next)
		}
		certainBelow := math.Float64bits(max(0, math.Float64frombits(next)-float64(slack)))
		possibleBelow := math.Float64bits(math.Float64frombits(last) + float64(slack))
		for word := range r.Certain {
			some := keys[word*WordBits : min((word+1)*WordBits, len(keys))]
			r.Certain[word][lane], r.Possible[word][lane] = uint32(MaskBelow(some, certainBelow)), uint32(MaskBelow(some, possibleBelow))
		}
	}
}
