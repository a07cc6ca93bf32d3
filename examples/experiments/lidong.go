package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/measure"
)

var liDong = paper{
	name: "li-dong", title: "Li and Dong",
	citation: "Li and Dong, *Research on CUDA-based Kriging Interpolation Algorithm*. Published on an Intel E5500 and a GTX 460. " +
		"Its times stand only in charts, so the figures here are the two that its text gives.",
	repeat: func(ctx context.Context, l *lab, c *chapter) error {
		if err := liDongSteps(ctx, l, c); err != nil {
			return err
		}
		return liDongGrids(ctx, l, c)
	},
}

// The paper's speed-ups over the grids' sizes.
const liDongBest, liDongSteady = 110, 80

var liDongStepList = []struct {
	name string
	wellMethod
	precision host.Precision
	claim     string
}{
	{"every cell and layer", wellMethod{}, host.Double, ""},
	{"one matrix", wellMethod{oneMatrix: true}, host.Double, "building the matrix once is faster"},
	{"shared weights", wellMethod{true, true}, host.Double, "sharing the weights among the layers is faster"},
	{"single precision", wellMethod{true, true}, host.Single, "single precision is faster, and as good"},
}

func liDongSteps(ctx context.Context, l *lab, c *chapter) error {
	zoom := bySize(l, 0.2, 2, 2)
	w := newWells(zoom)
	t := c.add(table{
		file: "steps", title: "The steps of the optimisation (experiments 1, 2, 4 and 6)", key: "step", plotted: "s", axis: "seconds",
		note: fmt.Sprintf("Generated data stands in for the paper's wells: 10 wells, 10 layers, %d by %d cells. Serial is the paper's method in Go, "+
			"in double precision throughout, and device is the paper's kernel, with its transfers. The last step is krigo's Go API, "+
			"which solves one system for the whole grid, but also opens the device.", w.Columns, w.Rows),
	})
	previous, previousSerial := math.NaN(), math.NaN()
	for _, step := range liDongStepList {
		t.step(step.name)
		serial, device, err := w.measure(ctx, l, step.wellMethod, step.precision)
		if err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		if step.precision == host.Single {
			serial = previousSerial // the same code, so any difference is noise
		}
		t.set("serial", "s", ours(serial))
		t.set("device", "s", ours(device))
		t.set("speed-up", "", ours(serial/device))
		switch gain := previous / device; {
		case step.claim == "":
		case l.device == nil:
			c.skip(noDevice, step.claim)
		case math.IsNaN(gain):
			c.skip(noDouble, step.claim)
		default:
			c.judge(step.claim, gain > clearGain, "%.2f times as fast on the device, with values that pass the check", gain)
		}
		previous, previousSerial = device, serial
	}
	seconds, err := l.predict(ctx, w.Map, w.data, l.deviceName)
	t.step("krigo")
	t.set("device", "s", ours(seconds))
	return err
}

func liDongGrids(ctx context.Context, l *lab, c *chapter) error {
	t := c.add(table{
		file: "grids", title: "Speed-up against the grid's size (figure 3)", key: "thousands of cells, over all layers", plotted: "speed-up", axis: "speed-up over serial",
		note: "The last step on 50 by 90 cells, zoomed up to 10 times each way. The paper's speed-up peaks above 110, and settles at about 80.",
	})
	var speedUps []float64
	for _, zoom := range bySize(l, []float64{0.2, 0.4}, []float64{1, 2, 4, 6, 8, 10}, []float64{1, 2, 4, 6, 8, 10}) {
		w := newWells(zoom)
		serial, device, err := w.measure(ctx, l, wellMethod{true, true}, host.Single)
		if err != nil {
			return err
		}
		own, err := l.predict(ctx, w.Map, w.data, l.deviceName)
		if err != nil {
			return err
		}
		cells := w.Grid().Cells() * w.Layers
		t.row(measure.Whole(cells/1000), cells)
		t.set("serial", "s", ours(serial))
		t.set("device", "speed-up", ours(serial/device))
		t.set("krigo", "speed-up", ours(serial/own))
		speedUps = append(speedUps, serial/device)
	}
	t.set("device", "speed-up", theirs(liDongSteady))
	large := fmt.Sprintf("the kernel is %d to %d times as fast as serial code", liDongSteady, liDongBest)
	const growing = "its speed-up grows with the grid"
	if l.device == nil {
		c.skip(noDevice, large, growing)
		return nil
	}
	first, last := speedUps[0], speedUps[len(speedUps)-1]
	c.judge(large, slices.Max(speedUps) >= liDongSteady, "at most %.1f times", slices.Max(speedUps))
	c.judge(growing, last > clearGain*first, "%.1f on the smallest, %.1f on the largest", first, last)
	return nil
}
