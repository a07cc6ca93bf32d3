package main

import (
	"context"
	"fmt"
	"math"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

// mapPeer draws the middle of a row's grid. Its cells keep their spacing, since that settles how many share neighbours.
type mapPeer struct {
	script
	side float64 // the share of the columns, and of the rows
}

func (s script) on(side float64) peer { return mapPeer{s, side} }

func (p mapPeer) race(ctx context.Context, b *bench, r *result, e *entry) error {
	m := r.task.(interface{ drawn() workload.Map }).drawn()
	axes, targets := middle(m, p.side)
	q := requestFor(m)
	q.Data, q.Axes, q.Scaled = b.csvOf(m.Shape), axes, len(targets) < m.Targets()
	answer, err := p.askOnce(ctx, b, q)
	if err != nil {
		return err
	}
	e.scale(answer.seconds, answer.setUp, len(targets), m.Targets())
	theirs, err := answer.fields(len(targets), m.Variance)
	if err != nil {
		return err
	}
	ours, err := r.own.read(targets)
	if err != nil {
		return err
	}
	switch data := b.generated[m.Shape]; {
	case m.Untuned:
		e.remark = q.OwnModel.describe(len(data.X))
		truth := m.Truth(m.Places(targets))
		e.checked = fmt.Sprintf("RMSE %s against the true field; krigo %s on the same cells", measure.Number(rmse(theirs[0], truth)), measure.Number(rmse(ours[0], truth)))
	case m.Realisations > 0:
		e.checked, err = checkMoments(m, data, targets, theirs)
	case p.script == gstat && m.Times != nil:
		e.remark = "all stations at the nearest times, its faster way"
		m.Neighbours.Stations = 0
		targets, theirs = thin(targets, theirs, 16)
		check := workload.Check{Tolerance: workload.Tolerance("double")}
		m.Verify(&check, data, targets, theirs)
		e.checked, err = agreement(check)
	default:
		e.checked, err = checkSameMap(theirs, ours, workload.Range(data.Layers[0]))
	}
	return err
}

func requestFor(m workload.Map) request {
	if m.Untuned {
		return request{OwnModel: &ownModel{Smoothness: 1.5, Rows: 10_000}, Variance: m.Variance} // the generated field is smooth
	}
	const sharing = 100 // cells for each station
	q := request{
		Model: &m.Model, Stations: m.Neighbours.Stations, Times: m.Neighbours.Times, Realisations: m.Realisations, Variance: m.Variance,
		Shared: m.Levels == nil && m.Grid().Cells() > sharing*(m.Stations+m.Secondary),
	}
	if m.Levels != nil {
		q.Transform = new(m.Model.Space[0].Transform())
	}
	if m.Secondary > 0 {
		q.PSills, q.Nuggets = workload.PSills, workload.Nuggets
	}
	return q
}

// middle gives the axes of a part of the grid, at all times or levels, and its targets' numbers in the whole.
func middle(m workload.Map, side float64) (axes map[string][]float64, targets []int) {
	span := func(all int) (first, count int) {
		const fewest = 4
		count = min(all, max(fewest, int(math.Round(side*float64(all)))))
		return (all - count) / 2, count
	}
	left, columns := span(m.Columns)
	top, rows := span(m.Rows)
	axes = map[string][]float64{}
	for column := range columns {
		axes["x"] = append(axes["x"], m.Grid().X(left+column))
	}
	for row := range rows {
		axes["y"] = append(axes["y"], m.Grid().Y(top+row))
	}
	if m.Levels != nil {
		axes["z"] = m.Levels
	}
	if m.Times != nil {
		axes["t"] = m.Times
	}
	for step := range m.Steps() {
		for row := range rows {
			for column := range columns {
				targets = append(targets, (step*m.Rows+top+row)*m.Columns+left+column)
			}
		}
	}
	return axes, targets
}
