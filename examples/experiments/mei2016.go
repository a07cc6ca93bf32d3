package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/modules/aidw"
)

var mei2016 = paper{
	name: "mei-2016", title: "Mei et al. 2016",
	citation: "Mei et al., *Improving GPU-accelerated adaptive IDW interpolation algorithm using fast kNN search*. " +
		"Published on a Core i7 and a GT 730M. Its tables were not at hand, so the figures are those of its text.",
	repeat: repeatMei2016,
}

// The paper's figures at 1000K points, for its tiled version: the kNN stage's share in percent, and the speed-up over serial code.
const meiLargest, meiSearchShare, meiBestSpeedUp = 1000, 1, 1017

func repeatMei2016(ctx context.Context, l *lab, c *chapter) error {
	claims := []string{
		"the grid search takes under 1% of the brute-force search's time, at 1000K",
		"it makes the whole at least twice as fast (2.02 naive, 2.54 tiled)",
		"the search's share of the whole falls to about 1%",
	}
	if l.device == nil {
		c.skip(noDevice, claims...)
		return nil
	}
	searches := c.add(table{
		file: "search", title: "Grid against brute-force kNN (table 4)", key: "points", plotted: "s", axis: "seconds",
		note: "Generated data as for Mei et al. 2015, in single precision and SoA. The grid's time includes building it.",
	})
	shares := c.add(table{
		file: "stages", title: "Each stage's share (table 3, figures 7 and 8)", key: "points", plotted: "%", axis: "the search's share of the time, %",
		note: "The weighting is the same after either search, so as in the paper the stages are timed apart and added. " +
			"krigo's default weights far points in bulk, which leaves its search a larger share.",
	})
	var gridOverBrute, share figure
	var gains []figure
	naive, tiled := original(aidw.Naive, aidw.SoA, host.Single), original(aidw.Tiled, aidw.SoA, host.Single)
	for _, size := range meiSizes(l) {
		trial, took, err := l.measureAll(ctx, size, naive, tiled, tunedBounded)
		if err != nil {
			return err
		}
		searches.row(fmt.Sprintf("%dK", size), size)
		shares.row(fmt.Sprintf("%dK", size), size)
		grid := took[tunedBounded].search // the one run that is quick enough for all targets
		searches.set("grid", "s", grid)
		var improved figure
		for _, v := range []variant{naive, tiled} {
			name := string(v.kernel)
			improved = grid.plus(took[v].weighting)
			gain := took[v].total().over(improved)
			share, gains = grid.over(improved).percent(), append(gains, gain)
			searches.set("brute force, "+name, "s", took[v].search)
			shares.set(name+" weighting", "s", took[v].weighting)
			shares.set("search, with "+name+" weighting", "%", share)
			shares.set(name+", gain from the grid", "", gain)
		}
		gridOverBrute = grid.over(took[tiled].search).percent()
		searches.set("grid over tiled brute force", "%", gridOverBrute)
		shares.set("search, in krigo's default", "%", grid.over(took[tunedBounded].total()).percent())
		if shares.set("tiled, speed-up over serial", "", trial.serial.over(improved)); size == meiLargest {
			searches.set("grid over tiled brute force, at most", "%", theirs(1))
			shares.set("search, with tiled weighting", "%", theirs(meiSearchShare))
			shares.set("tiled, speed-up over serial", "", theirs(meiBestSpeedUp))
		}
	}
	c.judge(claims[0], gridOverBrute.value < 1, "%v percent at the largest size", gridOverBrute)
	least := slices.MinFunc(gains, compareFigures)
	c.judge(claims[1], least.value >= 2, "%v to %v times as fast", least, slices.MaxFunc(gains, compareFigures))
	c.judge(claims[2], share.value < 2*meiSearchShare, "%v percent at the largest size", share)
	return nil
}
