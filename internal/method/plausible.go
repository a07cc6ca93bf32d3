package method

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/tile"
)

// The names under which a tile.Tally counts predictions that the data gives no ground for. Checkpoints store them.
const (
	countOtherSign = "of the other sign"
	countFarOut    = "far outside the range"
)

// plausible holds the predictions that need no remark. An end that output.bounds sets is infinite.
type plausible struct {
	sign [2]float64 // the data's side of 0, if it has one
	near [2]float64 // its range, and half as much again on each side
}

func plausibleFor(values []float64, bounds [2]float64) plausible {
	low, high := slices.Min(values), slices.Max(values)
	margin := (high-low)/2 + 1e-3*max(-low, high) // the rounding of constant data is no excursion
	rounding := 1e-9 * (high - low)
	p := plausible{sign: [2]float64{math.Inf(-1), math.Inf(1)}, near: [2]float64{low - margin, high + margin}}
	if low >= 0 {
		p.sign[0] = -rounding
	}
	if high <= 0 {
		p.sign[1] = rounding
	}
	for end, direction := range [2]int{-1, 1} {
		if !math.IsInf(bounds[end], 0) {
			p.sign[end], p.near[end] = math.Inf(direction), math.Inf(direction)
		}
	}
	return p
}

func (p *plausible) count(predictions []float64, tally *tile.Tally) {
	var otherSign, farOut int
	for _, value := range predictions {
		if value < p.sign[0] || value > p.sign[1] {
			otherSign++
		} else if value < p.near[0] || value > p.near[1] {
			farOut++
		}
	}
	tally.Count(countOtherSign, otherSign)
	tally.Count(countFarOut, farOut)
}

// accountRange warns of predictions that are not plausible, in one line.
func accountRange(tally tile.Tally, log *notes.Log) {
	const cure = "if such values are impossible, set output.bounds"
	switch otherSign, farOut := tally.Counts[countOtherSign], tally.Counts[countFarOut]; {
	case otherSign > 0 && farOut > 0:
		log.Warnf("the map has %s on the other side of 0 from every observation, and %d more far outside its range; %s",
			spelling.Count(otherSign, "value"), farOut, cure)
	case otherSign > 0:
		log.Warnf("the map has %s on the other side of 0 from every observation; %s", spelling.Count(otherSign, "value"), cure)
	case farOut > 0:
		log.Warnf("the map has %s far outside the data's range; %s", spelling.Count(farOut, "value"), cure)
	}
}
