package main

import (
	"time"

	"gonum.org/v1/gonum/stat"
)

// clearGain is the least ratio of two times that counts as a difference, and not as noise.
const clearGain = 1.1

func geometricMean(values []float64) float64 { return stat.GeometricMean(values, nil) }

// scaled is the time for all targets, from the time for some of them and that of a set-up which serves them all.
func scaled(setUp, some time.Duration, timed, all int) figure {
	f := ours(setUp.Seconds() + some.Seconds()*float64(all)/float64(timed))
	if timed < all {
		f.source = extrapolated
	}
	return f
}

// timeReference times at most some targets. Its set-up is the time for none.
func timeReference(all, some int, predict func(targets int)) figure {
	some = min(some, all)
	start := time.Now()
	predict(0)
	setUp := time.Since(start)
	predict(some)
	return scaled(setUp, max(time.Microsecond, time.Since(start)-2*setUp), some, all)
}
