package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/tools/measure"
)

func (b *bench) report(results []*result) string {
	var speeds, works [][]string
	for _, r := range results {
		verdict, targets := r.judge()
		peer := r.peerName
		if r.peerNote != "" {
			peer += ": " + r.peerNote
		}
		speeds = append(speeds, []string{
			r.name, withUnit(r.seconds, " s"), r.rate(), withUnit(megabytes(r), " MB"), peer, withUnit(speedUp(r), "x"), targets, string(verdict),
		})
		share := 100 * r.operations / r.seconds / measure.Known(b.peaks[r.printed.Precision])
		works = append(works, []string{r.name, r.task.describe(), r.printed.Precision, measure.Number(r.operations), withUnit(share, "%"), r.checked()})
	}
	return strings.Join([]string{
		b.hardware + b.peakWords() + "\n",
		measure.Markdown([]string{"row", "time", "rate", "memory", "peer", "ratio", "target: reached", "met"}, speeds),
		measure.Markdown([]string{"row", "work", "precision", "multiply-adds", "share of peak", "worst error"}, works),
		b.method(),
	}, "\n")
}

func withUnit(figure float64, unit string) string {
	if math.IsNaN(figure) {
		return ""
	}
	return measure.Number(figure) + unit
}

func (r *result) rate() string {
	if !math.IsNaN(r.pairs) {
		return withUnit(r.pairs/r.seconds, " pairs/s")
	}
	return withUnit(r.cells/r.seconds, " cells/s")
}

func (r *result) checked() string {
	if r.check.Values == 0 {
		return ""
	}
	return fmt.Sprintf("%s in %s values; %s allowed", measure.Number(r.check.Worst), measure.Whole(r.check.Values), measure.Number(r.check.Tolerance))
}

// judge gives the worst verdict among the row's goals, and all their words.
func (r *result) judge() (verdict, string) {
	var verdicts []verdict
	var targets []string
	for _, g := range r.goals {
		v, words := g.judge(r)
		verdicts, targets = append(verdicts, v), append(targets, words)
	}
	worst := met
	switch {
	case r.failure != nil:
		worst = "**failed**"
	case slices.Contains(verdicts, missed):
		worst = missed
	case slices.Contains(verdicts, unmeasured):
		worst = unmeasured
	case targets == nil:
		targets = []string{"it runs"}
	}
	return worst, strings.Join(targets, "; ")
}

func (b *bench) peakWords() (words string) {
	for _, precision := range []string{"single", "double"} {
		if peak, measured := b.peaks[precision]; measured {
			words += fmt.Sprintf(" Peak in %s precision: %s multiply-adds/s.", precision, measure.Number(peak))
		}
	}
	return words
}

func (b *bench) method() string {
	notes := []string{
		fmt.Sprintf("krigo's time is the whole process, from CSV to GeoTIFF: the best of %d runs, but no more than 2 where these take over %g s. "+
			"The first run fills the kernel cache. Memory is that process's resident peak.", b.runs, patience.Seconds()),
		"gdal_grid is timed the same way, on all cores. gstat is timed once, for its computing alone; in space-time it gets all stations at only the " +
			"nearest times, its faster way. Where a peer drew fewer cells, the ratio compares rates.",
		"All data but pm10 is generated. Errors are against the serial reference, and against gstat where it drew the same map, as a share of " +
			fmt.Sprintf("the values' range or of the largest variance. Past %s observations of global kriging the reference takes the nearest %d and as many others, at inner cells. ",
				measure.Whole(largestReference), standInPart) + "A fit's error is that of its sample variogram.",
		countingMethod,
	}
	if b.cells != 1 || b.observations != 1 {
		notes = append(notes, fmt.Sprintf("**The targets are not meant for these sizes**: cells were multiplied by %g, and observations by %g.", b.cells, b.observations))
	}
	return "- " + strings.Join(notes, "\n- ") + "\n"
}
