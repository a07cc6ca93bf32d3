package kriging

import (
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
)

// The names under which a tile.Tally counts predictions that the data gives no ground for. Checkpoints store them.
const (
	countOtherSign = "of the other sign"
	countFarOut    = "far outside the range"
	countOvershoot = "outside the range"
	countHeld      = "held at 0"
	countJudged    = "compared with the range"
)

// plausible holds the predictions that need no remark. An end that output.bounds sets is infinite.
type plausible struct {
	sign [2]float64 // the data's side of 0, if it has one
	near [2]float64 // its range, and half as much again on each side
	snug [2]float64 // its range, and a tenth more on each side
}

func plausibleFor(values []float64, bounds [2]float64) plausible {
	low, high := slices.Min(values), slices.Max(values)
	margin := (high-low)/2 + 1e-3*max(-low, high) // the rounding of constant data is no excursion
	rounding := 1e-9 * (high - low)
	p := plausible{
		sign: [2]float64{math.Inf(-1), math.Inf(1)},
		near: [2]float64{low - margin, high + margin},
		snug: [2]float64{low - margin/5, high + margin/5},
	}
	if low >= 0 {
		p.sign[0] = -rounding
	}
	if high <= 0 {
		p.sign[1] = rounding
	}
	for end, direction := range [2]int{-1, 1} {
		if !math.IsInf(bounds[end], 0) {
			open := math.Inf(direction)
			p.sign[end], p.near[end], p.snug[end] = open, open, open
		}
	}
	return p
}

func (p *plausible) count(predictions []float64, tally *tile.Tally) {
	var otherSign, farOut, overshoot, judged int
	for _, value := range predictions {
		switch {
		case math.IsNaN(value):
			continue
		case value < p.sign[0] || value > p.sign[1]:
			otherSign++
		case value < p.near[0] || value > p.near[1]:
			farOut++
		case value < p.snug[0] || value > p.snug[1]:
			overshoot++
		}
		judged++
	}
	tally.Count(countOtherSign, otherSign)
	tally.Count(countFarOut, farOut)
	tally.Count(countOvershoot, overshoot)
	tally.Count(countJudged, judged)
}

// accountRange warns of predictions that are not plausible, in one line.
func accountRange(tally tile.Tally, log *notes.Log) {
	if held := tally.Counts[countHeld]; held > 0 {
		log.Noticef("held %s of the map or its quantiles at 0, since every observation is above that; output.bounds = [-inf, inf] lets them go below",
			spelling.Count(held, "value"))
	}
	const cure = "if such values are impossible, set output.bounds"
	switch otherSign, farOut := tally.Counts[countOtherSign], tally.Counts[countFarOut]; {
	case otherSign > 0 && farOut > 0:
		log.Warnf("the map has %s on the other side of 0 from every observation, and %d more far outside its range; %s",
			spelling.Count(otherSign, "value"), farOut, cure)
	case otherSign > 0:
		log.Warnf("the map has %s on the other side of 0 from every observation; %s", spelling.Count(otherSign, "value"), cure)
	case farOut > 0:
		log.Warnf("the map has %s far outside the data's range; %s", spelling.Count(farOut, "value"), cure)
	default:
		noteOvershoot(tally, log)
	}
}

// noteOvershoot tells of a peak or a trough that is large enough to catch the eye, and that nobody measured.
func noteOvershoot(tally tile.Tally, log *notes.Log) {
	const leastPercent = 1
	percent := 100 * float64(tally.Counts[countOvershoot]) / float64(max(tally.Counts[countJudged], 1))
	if percent >= leastPercent {
		log.Noticef("%.0f%% of the map lies clearly outside the data's range, so it is extrapolated; "+
			"output.variance shows how far to trust it, and target.clip leaves out places far from the data", percent)
	}
}
