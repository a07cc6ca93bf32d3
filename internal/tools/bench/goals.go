package main

import (
	"fmt"
	"math"

	"github.com/krigo/krigo/internal/tools/measure"
)

// goal is a target: a figure of a result, and the bounds on it.
type goal struct {
	figure    func(r *result) float64 // NaN if it was not measured
	low, high float64
	words     func(r *result) string // the target
	unit      string
}

func atLeast(low float64, unit, words string, figure func(r *result) float64) goal {
	return goal{figure, low, math.Inf(1), func(*result) string { return words }, unit}
}

func atMost(high float64, unit, words string, figure func(r *result) float64) goal {
	return goal{figure, math.Inf(-1), high, func(*result) string { return words }, unit}
}

// ofBaseline bounds a quantity as a multiple of the baseline row's.
func ofBaseline(high float64, name string, quantity func(r *result) float64) goal {
	g := atMost(high, "x", "", func(r *result) float64 { return quantity(r) / quantity(r.base) })
	g.words = func(r *result) string { return fmt.Sprintf("%s at most %gx %q", name, high, r.baseline) }
	return g
}

func seconds(r *result) float64   { return r.seconds }
func megabytes(r *result) float64 { return r.bytes / 1e6 }
func speedUp(r *result) float64   { return r.peerSeconds / r.seconds }

func timesPeer(low float64) goal { return atLeast(low, "x", fmt.Sprintf("%gx the peer", low), speedUp) }

func timesBaseline(high float64) goal { return ofBaseline(high, "time", seconds) }

func within(high float64) goal { return atMost(high, " s", fmt.Sprintf("%g s", high), seconds) }

func pairRate(low float64) goal {
	return atLeast(low, "", measure.Number(low)+" pairs/s", func(r *result) float64 { return r.pairs / r.seconds })
}

func reading(high float64) goal {
	return atMost(high, " s", fmt.Sprintf("CSV read and indexed in %g s", high), func(r *result) float64 { return measure.Known(r.printed.Seconds["read"]) })
}

func rmse(high float64) goal {
	return atMost(high, "", fmt.Sprintf("RMSE %.2f", high), func(r *result) float64 { return measure.Known(r.printed.RMSE) })
}

var (
	lean = atMost(500, " MB", "500 MB", megabytes)
	// The garbage collector moves a peak by a few percent from run to run.
	noMoreMemory    = ofBaseline(1.1, "memory", megabytes)
	honestIntervals = goal{
		figure: func(r *result) float64 { return 100 * measure.Known(r.printed.Coverage95) }, low: 93, high: 97,
		words: func(*result) string { return "93% to 97% inside the 95% interval" }, unit: "%",
	}
)

type verdict string

const (
	met        verdict = "yes"
	missed     verdict = "**no**"
	unmeasured verdict = "not measured"
)

// judge also returns the target and what was reached, in words.
func (g goal) judge(r *result) (verdict, string) {
	figure := g.figure(r)
	if r.failure != nil || math.IsNaN(figure) {
		return unmeasured, g.words(r)
	}
	if figure >= g.low && figure <= g.high {
		return met, fmt.Sprintf("%s: %s%s", g.words(r), measure.Number(figure), g.unit)
	}
	return missed, fmt.Sprintf("%s: **%.4g%s**", g.words(r), figure, g.unit)
}
