package krigo

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/crs"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/input"
)

func describeMemoryRow(row int) string { return fmt.Sprintf("Data, index %d", row) }

// asInput gives data in memory the form of data from a file. stdom checks the columns.
func (d *Data) asInput(job *config.Job) (*input.Data, error) {
	if job.Data.File != "" {
		return nil, job.Errorf("data.file", "the data is in memory too; give one of the two")
	}
	in := &input.Data{X: d.X, Y: d.Y, Time: d.Times, Names: input.Names{X: "x", Y: "y"}, Resolved: job.Data}
	var err error
	if in.EPSG, err = crs.Parse(job.Data.CRS); err != nil {
		return nil, job.Errorf("data.crs", "%w", err)
	}
	in.Geographic = crs.Geographic(in.EPSG)
	for i, layer := range d.Layers {
		if layer.Name == "" || slices.ContainsFunc(d.Layers[:i], func(c Column) bool { return c.Name == layer.Name }) {
			return nil, fault.Inputf("Data.Layers[%d]: the name %q is empty or taken; give each layer its own", i, layer.Name)
		}
		in.Layers = append(in.Layers, input.Column{Name: layer.Name, Values: layer.Values})
		in.Missing += countNaN(layer.Values)
	}
	for _, drift := range d.Drift {
		in.Drift = append(in.Drift, input.Column{Name: drift.Name, Values: drift.Values})
	}
	for _, name := range job.Data.Drift {
		if name != "x" && name != "y" && !slices.ContainsFunc(d.Drift, func(c Column) bool { return c.Name == name }) {
			return nil, job.Errorf("data.drift", "%q is not in Data.Drift; add it there", name)
		}
	}
	in.TrendX, in.TrendY = slices.Contains(job.Data.Drift, "x"), slices.Contains(job.Data.Drift, "y")
	switch {
	case d.Times == nil && d.Dates == nil:
		return in, job.ValidateFor(false)
	case d.Times != nil && d.Dates != nil:
		return nil, fault.Inputf("Data: it has both Times and Dates; give one of them")
	}
	in.Names.Time = "time"
	if in.Clock, err = input.NewClock(job, d.Dates, &in.Notes); err == nil && d.Dates != nil {
		in.Time = numbersOf(in.Clock, d.Dates)
	}
	return in, err
}

func numbersOf(clock *input.Clock, dates []time.Time) []float64 {
	numbers := make([]float64, len(dates))
	for i, date := range dates {
		numbers[i] = clock.At(date)
	}
	return numbers
}

func countNaN(values []float64) (n int) {
	for _, v := range values {
		if math.IsNaN(v) {
			n++
		}
	}
	return n
}

// asTargets checks points in memory against the data.
func (p *Points) asTargets(data *input.Data) (*pointList, error) {
	list := &pointList{x: p.X, y: p.Y, times: p.Times, header: []string{data.Names.X, data.Names.Y}}
	if dated := data.Clock != nil && data.Clock.Dated(); p.Dates != nil && !dated || p.Times != nil && (dated || data.Clock == nil) {
		return nil, fault.Inputf("Points: their times are not of the data's kind; give Times or Dates as the data does, or neither")
	}
	if p.Dates != nil {
		list.times = numbersOf(data.Clock, p.Dates)
	}
	columns := [][]float64{p.X, p.Y}
	if list.times != nil {
		columns, list.header = append(columns, list.times), append(list.header, data.Names.Time)
	}
	required := len(columns)
	for _, drift := range data.Drift {
		i := slices.IndexFunc(p.Drift, func(c Column) bool { return c.Name == drift.Name })
		if i < 0 {
			return nil, fault.Inputf("Points.Drift: %q is missing; give every drift of the data", drift.Name)
		}
		list.drift = append(list.drift, p.Drift[i].Values)
	}
	for c, column := range append(columns, list.drift...) {
		if len(column) != len(p.X) {
			return nil, fault.Inputf("Points: columns of %d and of %d rows; give every column one entry a target", len(p.X), len(column))
		}
		for i, v := range column {
			if math.IsInf(v, 0) || math.IsNaN(v) && c < required || data.Geographic && c < 2 && math.Abs(v) > []float64{360, 90}[c] {
				return nil, fault.Inputf("Points, index %d: %g is no coordinate, time or drift; correct or remove the target", i, v)
			}
		}
	}
	list.row = func(target int, cells []string) []string {
		if cells = append(cells, numberText(p.X[target]), numberText(p.Y[target])); list.times != nil {
			cells = append(cells, data.Clock.Label(list.times[target]))
		}
		return cells
	}
	return list, nil
}
