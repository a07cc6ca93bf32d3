package panel

import (
	"math"
	"slices"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/stdom"
)

// Rough rates on two cores, in multiplications a second.
const (
	deviceRate = 4e10
	hostRate   = 2e9
)

// Seconds is the rough cost on two cores of solving, and of mapping so many places at so many times.
func Seconds(set *stdom.Set, _ model.Model, o iterative.Options, places, times int) float64 {
	o = o.WithDefaults()
	l, err := newLayout(set, o)
	if err != nil {
		return math.Inf(1)
	}
	windows := min(l.windows, 2*times)
	return float64(windows)*windowSeconds(set, l.steps()) + float64(times)*mapSeconds(set, o, l.steps(), places)
}

// unknownShare is the share of the table that is missing, or noisier than the rest.
func unknownShare(set *stdom.Set) float64 {
	if set.Noise != nil && slices.Min(set.Noise) < slices.Max(set.Noise) {
		return 1
	}
	return 1 - filledShare(set)
}

func windowSeconds(set *stdom.Set, steps int) float64 {
	s, t, unknown := float64(len(set.X)), float64(steps), unknownShare(set)
	factors := (s*s*s + t*t*t) / 2
	if set.Noise != nil {
		factors *= 10
	}
	own := unknown * t // a station's unknowns
	blocks := s * own * own * own
	iterations := float64(len(set.Values)+1+len(set.Drift)) * (8 + 40*unknown)
	return (factors+blocks)/hostRate + iterations*iterationSeconds(len(set.X), steps, set.Noise != nil, s*own*own)
}

// iterationSeconds takes the multiplications of the preconditioner.
func iterationSeconds(stations, steps int, noisy bool, preconditioner float64) float64 {
	const launches = 2e-4
	s, t := float64(stations), float64(steps)
	products := launches + s*t*(s+t)/deviceRate + 8*s*t/hostRate
	if noisy {
		products *= 2
	}
	return products + preconditioner/hostRate
}

func mapSeconds(set *stdom.Set, o iterative.Options, steps, places int) float64 {
	const finishing = 1e-8 // of a value
	s, columns := float64(len(set.X)), float64(len(set.Values))
	if !o.Variance {
		return float64(places) * columns * (finishing + s/deviceRate)
	}
	gaps, bands := s*unknownShare(set), 1.0
	if set.Noise != nil {
		gaps, bands = s*min(1, 4*unknownShare(set)), 12
	}
	columns += float64(2 + len(set.Drift))
	root := gaps * (gaps*gaps/2 + 10*bands*float64(steps))
	return root/hostRate + float64(places)*(columns*finishing+(columns*s+gaps*gaps*(7+bands)/16)/deviceRate)
}
