package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/internal/dev/workload"
)

var zhang = paper{
	name: "zhang", title: "Zhang et al. 2018",
	citation: "Zhang, Zheng, Wang, Ai and Huang, *Implementation of a Parallel GPU-Based Space-Time Kriging Framework*, " +
		"ISPRS Int. J. Geo-Inf. 7(5), 193. Published on a Core i7-7700 and a GTX 1060.",
	repeat: func(ctx context.Context, l *lab, c *chapter) error {
		if err := zhangTimes(ctx, l, c); err != nil {
			return err
		}
		return zhangValidation(ctx, l, c)
	},
}

// zhangCase is a line of the paper's table 3 or 4, with its times in seconds.
type zhangCase struct {
	observations, side int
	serial, parallel   float64
}

var (
	zhangTable3 = []zhangCase{{2000, 1000, 25.043, 8.480}, {3000, 1000, 25.654, 8.718}, {4000, 1000, 26.766, 8.847}, {5000, 1000, 27.389, 8.970}}
	zhangTable4 = []zhangCase{
		{5000, 500, 8.663, 4.009}, {5000, 800, 16.780, 6.683}, {5000, 1000, 25.138, 8.970}, {5000, 1500, 56.824, 18.192}, {5000, 2000, 95.470, 29.583},
	}
)

func zhangTimes(ctx context.Context, l *lab, c *chapter) error {
	byObservations := c.add(table{
		file: "observations", title: "Time against observations (table 3)", key: "observations", plotted: "s", axis: "seconds",
		note: "Generated data stands in for the paper's temperatures: 57 stations, one target time, 1000 by 1000 cells, 16 stations by 5 times. " +
			"Serial is krigo's Go engine on one thread, and parallel is krigo on the device, both from data to values in memory. " +
			"The reference solves a system for every cell.",
	})
	var times, speedUps []float64
	for _, line := range zhangTable3 {
		byObservations.row(measure.Whole(line.observations), line.observations)
		parallel, speedUp, err := line.measure(ctx, l, byObservations)
		if err != nil {
			return err
		}
		times, speedUps = append(times, parallel), append(speedUps, speedUp)
	}
	growth := times[len(times)-1] / times[0]
	c.judge("2.5 times the observations take hardly longer (1.06 times)", growth < 1.25, "%.2f times as long", growth)
	c.judge("parallel reaches about 3 times the speed of serial", geometricMean(speedUps) > 2.5, "%.1f to %.1f times", slices.Min(speedUps), slices.Max(speedUps))

	byResolution := c.add(table{
		file: "resolution", title: "Time against resolution (table 4)", key: "cells a side", plotted: "s", axis: "seconds",
		note: "The same, with 5,000 observations. The paper prints a speed-up of 1.41 at 500 cells, where its times give 2.16.",
	})
	speedUps = nil
	for _, line := range zhangTable4 {
		byResolution.row(measure.Whole(line.side), line.side)
		_, speedUp, err := line.measure(ctx, l, byResolution)
		if err != nil {
			return err
		}
		speedUps = append(speedUps, speedUp)
	}
	first, last := speedUps[0], speedUps[len(speedUps)-1]
	c.judge("the speed-up grows with the grid", last > clearGain*first, "%.1f on the smallest, %.1f on the largest", first, last)
	return nil
}

func (z zhangCase) measure(ctx context.Context, l *lab, t *table) (parallel, speedUp float64, err error) {
	const stations = 57
	steps, side := int(math.Round(float64(z.observations)/stations)), z.side/bySize(l, 100, 1, 1)
	m := workload.Map{
		Shape: workload.Shape{Stations: stations, Steps: steps}, Columns: side, Rows: side, Times: []float64{float64(steps / 2)},
		Model: workload.ProductSum, Neighbours: reference.Neighbourhood{Stations: 16, Times: 5},
	}
	data := m.Generate()
	if parallel, err = l.predict(ctx, m, data, l.deviceName); err != nil {
		return 0, 0, err
	}
	defer onOneThread()()
	serial, err := l.predict(ctx, m, data, "go")
	if err != nil {
		return 0, 0, fmt.Errorf("serial: %w", err)
	}
	textbook := timeReference(side*side, bySize(l, 8, 500, 20_000), func(targets int) { m.Reference(data, 0, m.Sample(targets)) })
	t.set("reference", "s", textbook)
	t.set("serial", "s", ours(serial))
	t.set("parallel", "s", ours(parallel))
	t.set("speed-up", "", ours(serial/parallel))
	t.set("serial", "s", theirs(z.serial))
	t.set("parallel", "s", theirs(z.parallel))
	t.set("speed-up", "", theirs(z.serial/z.parallel))
	return parallel, serial / parallel, nil
}
