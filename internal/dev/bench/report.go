package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/krigo/krigo/internal/dev/measure"
)

// heading is all that comes before the first line of the main table.
func (b *bench) heading() string {
	words := b.hardware
	for _, precision := range []string{"single", "double"} {
		if peak, measured := b.peaks[precision]; measured {
			words += fmt.Sprintf(" Peak in %s precision: %s multiply-adds/s.", precision, measure.Number(peak))
		}
	}
	if b.cells != 1 || b.observations != 1 {
		words += fmt.Sprintf(" **The jobs are scaled: cells by %g, and observations by %g.**", b.cells, b.observations)
	}
	header := []string{"row", "time", "memory", "fastest peer", "ratio"}
	if b.against != "" {
		header = append(header, "other build", "ratio")
	}
	return words + "\n\n" + measure.Markdown(header, nil)
}

// line is a row of the main table. A wrong map gets no time.
func (b *bench) line(r *result) string {
	if r.own.failure != nil {
		return measure.MarkdownRow([]string{r.name, r.own.outcome()})
	}
	cells := []string{r.name, withUnit(r.own.seconds, " s"), megabytes(r.own), "", ""}
	var peers []string
	if best := r.fastestPeer(); best != nil {
		peers = append(peers, best.peer+": "+withUnit(best.seconds, " s"))
		if best.targets > 0 {
			peers[0] += ", scaled"
		}
		cells[4] = r.ratio(best.score)
	}
	for _, e := range r.entries {
		if e.failure != nil {
			peers = append(peers, e.peer+": "+e.brief())
		}
	}
	cells[3] = strings.Join(peers, "; ")
	if r.other != nil {
		cells = append(cells, otherWords(r.other), r.ratio(r.other.score))
	}
	return measure.MarkdownRow(cells)
}

// details is all that comes after the main table.
func (b *bench) details(results []*result) string {
	var peers, works [][]string
	for _, r := range results {
		for _, e := range r.entries {
			peers = append(peers, []string{r.name, e.peer, e.timeWords(), r.ratio(e.score), joined("; ", e.remark, e.outcome())})
		}
		if r.other != nil {
			peers = append(peers, []string{r.name, "other build", withUnit(r.other.seconds, " s"), r.ratio(r.other.score), r.other.outcome()})
		}
		share := 100 * r.operations / r.own.seconds / measure.Known(b.peaks[r.own.printed.Precision])
		works = append(works, []string{r.name, r.workWords(), withUnit(share, "%"), r.own.outcome()})
	}
	var text string
	if peers != nil {
		text += "\n" + measure.Markdown([]string{"row", "peer", "time", "ratio", "check"}, peers)
	}
	if version := b.versions[gstat.name()]; version != "" {
		text += "\nR ran gstat " + version + ".\n"
	}
	return text + "\n" + measure.Markdown([]string{"row", "work", "share of peak", "check"}, works)
}

func (r *result) workWords() string {
	words := r.task.describe()
	if r.own.printed.Precision == "single" {
		words += ", single precision"
	}
	if r.own.cold && r.own.printed.Device != "" {
		words += ", which took " + r.own.printed.Device
	}
	return words
}

// ratio is how many times as long as krigo another program took.
func (r *result) ratio(other score) string {
	if other.failure != nil || r.own.failure != nil {
		return ""
	}
	return withUnit(other.seconds/r.own.seconds, "x")
}

func otherWords(t *trial) string {
	words := joined(", ", withUnit(t.seconds, " s"), megabytes(t))
	if t.failure != nil {
		words = joined(", ", words, t.brief())
	}
	return words
}

func (e entry) timeWords() string {
	words := withUnit(e.seconds, " s")
	if e.targets > 0 {
		words += fmt.Sprintf(", scaled from %s s for %s cells, of which %s s is set-up", measure.Number(e.measured), measure.Whole(e.targets), measure.Number(e.setUp))
	}
	return words
}

// brief names the kind of a failure.
func (s score) brief() string {
	switch {
	case errors.Is(s.failure, errNotInstalled):
		return "**not installed**"
	case errors.Is(s.failure, errTooLong):
		return "**" + s.failure.Error() + "**"
	case math.IsNaN(s.seconds):
		return "**refused or failed**"
	}
	return "**fails its check**"
}

// outcome is the check's figures, or what went wrong.
func (s score) outcome() string {
	if s.failure != nil {
		return "**" + lastLine(s.failure) + "**"
	}
	return s.checked
}

// lastLine is the part of an error that fits in a table.
func lastLine(err error) string {
	lines := strings.Split(strings.TrimSpace(err.Error()), "\n")
	return strings.ReplaceAll(lines[len(lines)-1], "|", `\|`)
}

func megabytes(t *trial) string { return withUnit(t.bytes/1e6, " MB") }

func withUnit(figure float64, unit string) string {
	if math.IsNaN(figure) {
		return ""
	}
	return measure.Number(figure) + unit
}

// joined leaves out an empty part.
func joined(separator, first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + separator + second
}
