package panel

import (
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	maxWholeSeries = 1100 // steps in a series that is one window: three years of days
	longestWindow  = 640
	shortestWindow = 80
	// farSteps is how many steps from the rest of the series join each window. They tie its mean, its drift and its
	// stations' levels to those of the whole series, which is what long outages and forecasts fall back to.
	farSteps = 64

	// preferredWindowBytes is exceeded only by the shortest windows. Longer ones cost more a step, and gain little.
	preferredWindowBytes = 384 << 20
)

// layout cuts a series into windows of equal length, which overlap by a quarter or more.
type layout struct {
	times           []float64
	windows, length int
	windowBytes     int
}

// newLayout takes the longest windows that fit.
func newLayout(set *stdom.Set, o iterative.Options) (*layout, error) {
	const held = 3 // the two windows of a join, and what is being mapped
	l := &layout{times: set.Times}
	l.cut(len(set.Times))
	if l.length > maxWholeSeries {
		l.cut(longestWindow)
	}
	for {
		l.windowBytes = l.largestWindow(set, o)
		needed := l.windowBytes * min(l.windows+1, held)
		worthCutting := l.windowBytes > max(preferredWindowBytes, 2*l.squareBytes(set, o)) && l.length > 2*shortestWindow
		if needed <= o.Memory && !worthCutting {
			return l, nil
		}
		if l.length <= shortestWindow {
			return nil, fmt.Errorf("%d stations take %d MB, and %d MB are free", len(set.X), needed>>20, o.Memory>>20)
		}
		l.cut(max(shortestWindow, l.length*2/3))
	}
}

func (l *layout) cut(length int) {
	l.length = length
	l.windows = 1 + indices.CeilDiv(len(l.times)-length, max(1, length*3/4))
}

// steps is the most steps that a window has.
func (l *layout) steps() int { return min(len(l.times), l.length+farSteps) }

// squareBytes is the size of a window's matrices of stations by stations, which a shorter window does not shrink.
func (l *layout) squareBytes(set *stdom.Set, o iterative.Options) int {
	return 8 * squareMatrices(set, o) * len(set.X) * len(set.X)
}

func squareMatrices(set *stdom.Set, o iterative.Options) int {
	if o.Variance && set.Noise != nil {
		return 30 // two for each band
	}
	return 5
}

func (l *layout) largestWindow(set *stdom.Set, o iterative.Options) int {
	allUnknown, blocks := unknownShare(set) == 1, 0
	for window := range l.windows {
		first, sum := l.first(window), 0
		for station := range set.X {
			from, to := set.During(station, first, first+l.length)
			unknown := l.length - (to - from)
			if allUnknown {
				unknown = l.length
			}
			unknown = unknown * l.steps() / l.length
			sum += unknown * (unknown + 8)
		}
		blocks = max(blocks, sum)
	}
	tables := 6 + 3*(len(set.Values)+1+len(set.Drift))
	return l.squareBytes(set, o) + 8*(blocks+l.steps()*(tables*len(set.X)+squareMatrices(set, o)*l.steps()))
}

// first is a window's first consecutive step.
func (l *layout) first(window int) int {
	return window * (len(l.times) - l.length) / max(1, l.windows-1)
}

// stepsOf returns a window's steps, ascending. The golden ratio spreads the far ones evenly, yet in step with no cycle.
func (l *layout) stepsOf(window int) []int32 {
	var steps []int32
	for step := range l.length {
		steps = append(steps, int32(l.first(window)+step))
	}
	for i := range farSteps {
		_, share := math.Modf(float64(i) * math.Phi)
		steps = append(steps, int32(share*float64(len(l.times))))
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// blend returns the window that serves a time, and the share that the next one has in it.
// The share rises smoothly over the middle eighth of a window's length in their overlap.
func (l *layout) blend(time float64) (window int, next float64) {
	position := l.position(time)
	for ; window+1 < l.windows; window++ {
		middle, width := float64(l.first(window)+l.first(window+1)+l.length-1)/2, float64(l.length)/8
		if rise := (position-middle)/width + 0.5; rise < 1 {
			rise = max(rise, 0)
			return window, rise * rise * (3 - 2*rise)
		}
	}
	return window, 0
}

// position counts a time in steps.
func (l *layout) position(time float64) float64 {
	after, _ := slices.BinarySearch(l.times, time)
	if after == 0 || after == len(l.times) {
		return float64(after)
	}
	return float64(after) - (l.times[after]-time)/(l.times[after]-l.times[after-1])
}
