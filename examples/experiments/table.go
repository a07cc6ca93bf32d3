package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/dev/measure"
)

// source is where a figure comes from.
type source string

const (
	measured     source = "measured"
	extrapolated source = "extrapolated" // measured on some of the targets
	published    source = "published"
)

const extrapolatedMark = "†"

type figure struct {
	value  float64
	source source
}

func ours(value float64) figure   { return figure{value, measured} }
func theirs(value float64) figure { return figure{measure.Known(value), published} }

// with gives a value that was computed from f and other.
func (f figure) with(other figure, value float64) figure {
	if other.source == extrapolated {
		return figure{value, extrapolated}
	}
	return figure{value, f.source}
}

func (f figure) over(other figure) figure { return f.with(other, f.value/other.value) }
func (f figure) plus(other figure) figure { return f.with(other, f.value+other.value) }
func (f figure) percent() figure          { return figure{100 * f.value, f.source} }

func compareFigures(a, b figure) int { return cmp.Compare(a.value, b.value) }

func (f figure) String() string {
	if f.source == extrapolated {
		return measure.Number(f.value) + extrapolatedMark
	}
	if f.source == published && f.value == math.Round(f.value) {
		return measure.Whole(int(f.value))
	}
	return measure.Number(f.value)
}

// series is a column of a table, and a line of its plot.
type series struct {
	name, unit string
	figures    map[int]figure // by row
}

func (s *series) isPublished() bool {
	for _, f := range s.figures {
		return f.source == published
	}
	return false
}

func (s *series) label() string {
	if s.isPublished() {
		return "paper: " + s.name
	}
	return s.name
}

type table struct {
	file, title, note string
	key               string // what the rows vary
	plotted, axis     string // the unit of the series in the plot, and its name there
	bars              bool

	labels []string
	at     []float64 // each row's place on a logarithmic axis, or NaN
	series []*series
}

// row starts a row at a number.
func (t *table) row(label string, at int) {
	t.labels, t.at = append(t.labels, label), append(t.at, float64(at))
}

// step starts a row that has only a name.
func (t *table) step(label string) {
	t.labels, t.at = append(t.labels, label), append(t.at, math.NaN())
}

// set puts a figure into the last row, unless it is NaN.
func (t *table) set(name, unit string, f figure) {
	if math.IsNaN(f.value) {
		return
	}
	i := slices.IndexFunc(t.series, func(s *series) bool {
		return s.name == name && s.unit == unit && s.isPublished() == (f.source == published)
	})
	if i < 0 {
		i, t.series = len(t.series), append(t.series, &series{name, unit, map[int]figure{}})
	}
	t.series[i].figures[len(t.labels)-1] = f
}

// markdown has a line for each series, since there are more of them than rows.
func (t *table) markdown() string {
	var lines [][]string
	for _, s := range t.series {
		line := []string{s.label()}
		if s.unit != "" {
			line[0] += ", " + s.unit
		}
		for row := range t.labels {
			cell := ""
			if f, has := s.figures[row]; has {
				cell = f.String()
			}
			line = append(line, cell)
		}
		lines = append(lines, line)
	}
	return fmt.Sprintf("**%s.** %s\n\n%s", t.title, t.note, measure.Markdown(append([]string{t.key}, t.labels...), lines))
}

func (t *table) csv() ([]byte, error) {
	records := [][]string{{t.key, "series", "unit", "value", "source"}}
	for _, s := range t.series {
		for row, label := range t.labels {
			if f, has := s.figures[row]; has {
				records = append(records, []string{label, s.name, s.unit, strconv.FormatFloat(f.value, 'g', 8, 64), string(f.source)})
			}
		}
	}
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(records)
	return text.Bytes(), err
}
