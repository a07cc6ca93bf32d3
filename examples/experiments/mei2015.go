package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/aidw"
)

var mei2015 = paper{
	name: "mei-2015", title: "Mei et al. 2015",
	citation: "Mei, Xu and Xu, *Accelerating Adaptive IDW Interpolation Algorithm on a Single GPU*. Published on a Core i7-4700MQ and a GT 730M.",
	repeat:   repeatMei2015,
}

// The paper's table 1 in milliseconds, by size.
var meiSerial = map[int]float64{10: 6791, 50: 168234, 100: 673806, 500: 16852984, 1000: 67471402}

var meiVersions = []struct {
	name      string
	kernel    aidw.Kernel
	layout    aidw.Layout
	published map[int]float64
}{
	{"naive, SoA", aidw.Naive, aidw.SoA, map[int]float64{10: 65.3, 50: 863, 100: 2884, 500: 63599, 1000: 250574}},
	{"naive, AoaS", aidw.Naive, aidw.AoaS, map[int]float64{10: 66.3, 50: 875, 100: 2933, 500: 64593, 1000: 254488}},
	{"tiled, SoA", aidw.Tiled, aidw.SoA, map[int]float64{10: 61.3, 50: 714, 100: 2242, 500: 43843, 1000: 168189}},
	{"tiled, AoaS", aidw.Tiled, aidw.AoaS, map[int]float64{10: 61.6, 50: 722, 100: 2276, 500: 44891, 1000: 172605}},
}

// meiTimes holds the seconds of each of meiVersions, size by size.
type meiTimes [4][]figure

// mean is the geometric mean over all sizes of some versions.
func (m meiTimes) mean(versions ...int) figure {
	var all []float64
	mean := ours(0)
	for _, version := range versions {
		for _, f := range m[version] {
			all = append(all, f.value)
			mean = mean.with(f, geometricMean(all))
		}
	}
	return mean
}

func (m meiTimes) tilingGain() figure { return m.mean(0, 1).over(m.mean(2, 3)) }
func (m meiTimes) soaGain() figure    { return m.mean(1, 3).over(m.mean(0, 2)) }

func repeatMei2015(ctx context.Context, l *lab, c *chapter) error {
	single, speedUp, err := meiTable(ctx, l, host.Single, c.add(table{
		file: "single", title: "Single precision (table 1)", key: "points", plotted: "s", axis: "seconds",
		note: "As in the paper, the data is generated: as many targets as points, at random in a square, with 1K for 1,024. " +
			"k is 15, and r_max is 6 so that the powers vary. Serial is the reference, in double precision and not tuned. " +
			"krigo's own kernel is shown summing every pair, and with its default tolerance of 1e-4.",
	}))
	if err != nil {
		return err
	}
	claims := []string{
		"the kernels are 100 to 400 times as fast as serial code",
		"tiling makes them about 1.3 times as fast",
		"the layouts differ little (SoA is 1.015 times as fast)",
		"double precision is far slower (a speed-up of 8, against 270 to 400)",
		"in double precision tiling gains nothing",
	}
	reason := noDevice
	if l.device != nil {
		c.judge(claims[0], speedUp.value >= 100, "at most %v times", speedUp)
		c.judge(claims[1], single.tilingGain().value > clearGain, "%v times", single.tilingGain())
		c.judge(claims[2], max(single.soaGain().value, 1/single.soaGain().value) < clearGain, "%v times", single.soaGain())
		claims, reason = claims[3:], noDouble
	}
	if l.sessions[host.Double] == nil {
		c.skip(reason, claims...)
		return nil
	}
	double, _, err := meiTable(ctx, l, host.Double, c.add(table{
		file: "double", title: "Double precision (figure 5)", key: "points", plotted: "s", axis: "seconds",
		note: "The paper gives no times here, only a speed-up of about 8.",
	}))
	if err != nil {
		return err
	}
	cost := double.mean(0, 1, 2, 3).over(single.mean(0, 1, 2, 3))
	c.judge(claims[0], cost.value >= 10, "it takes %v times as long as single", cost)
	c.judge(claims[1], double.tilingGain().value < clearGain, "tiled is %v times as fast", double.tilingGain())
	return nil
}

// meiTable also returns the best speed-up of the paper's kernels.
func meiTable(ctx context.Context, l *lab, precision host.Precision, t *table) (times meiTimes, speedUp figure, err error) {
	var variants []variant
	for _, version := range meiVersions {
		variants = append(variants, original(version.kernel, version.layout, precision))
	}
	if precision == host.Single {
		variants = append(variants, tunedExact, tunedBounded)
	}
	for _, size := range meiSizes(l) {
		trial, took, err := l.measureAll(ctx, size, variants...)
		if err != nil {
			return times, speedUp, err
		}
		t.row(fmt.Sprintf("%dK", size), size)
		t.set("serial", "s", trial.serial)
		var totals []figure
		for i, version := range meiVersions {
			total := took[variants[i]].total()
			t.set(version.name, "s", total)
			times[i], totals = append(times[i], total), append(totals, total)
		}
		best := trial.serial.over(slices.MinFunc(totals, compareFigures))
		speedUp = slices.MaxFunc([]figure{speedUp, best}, compareFigures)
		if t.set("best speed-up", "", best); precision == host.Double {
			t.set("best speed-up", "", theirs(8))
			continue
		}
		t.set("krigo, every pair", "s", took[tunedExact].total())
		t.set("krigo, default", "s", took[tunedBounded].total())
		t.set("serial", "s", theirs(meiSerial[size]/1e3))
		for _, version := range meiVersions {
			t.set(version.name, "s", theirs(version.published[size]/1e3))
		}
		t.set("best speed-up", "", theirs(meiSerial[size]).over(theirs(meiVersions[2].published[size])))
	}
	return times, speedUp, nil
}
