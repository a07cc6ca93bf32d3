package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/mpitest"
	"github.com/krigo/krigo/internal/dev/workload"
)

// The paper's speed-ups on strongRanks processors, and its weak efficiencies in percent on weakRanks.
const strongRanks, weakRanks = 24, 16

var huShuJobs = []struct {
	name         string
	variance     bool
	rows         int // of 1000 cells: enough that starting the ranks takes a small share
	strong, weak float64
}{
	{"dual", false, 6000, 20.8, 90},
	{"with variance", true, 150, 9.3, 40},
}

const (
	strongClaim = "the dual form scales strongly (20.8 on 24 processors, 87% of the ideal)"
	weakClaim   = "and weakly (nearly 90% on 16)"
	formsClaim  = "the traditional form scales worse (9.3 on 24)"
)

func huShuScaling(ctx context.Context, l *lab, c *chapter) error {
	if absent := missingMPI(); absent != "" {
		c.skip(absent, strongClaim, weakClaim, formsClaim)
		return nil
	}
	if _, err := measure.Output(ctx, nil, "make", "-C", l.root, "mpi"); err != nil {
		return fmt.Errorf("make mpi: %w", err)
	}
	shape, most := workload.Shape{Stations: bySize(l, 30, 2000, 2000)}, bySize(l, 2, min(runtime.NumCPU(), strongRanks), runtime.NumCPU())
	cluster := mpiRuns{l, shape.Generate(), map[mpiRun]float64{}}
	if err := cluster.data.WriteCSV(l.path("points.csv")); err != nil {
		return err
	}
	strong := c.add(table{
		file: "strong", title: "Strong scaling", key: "ranks", plotted: "speed-up", axis: "speed-up over one rank",
		note: fmt.Sprintf("Single-threaded MPI ranks of one machine, over shared memory, timed with the launcher: global kriging of %s generated points. "+
			"krigo has no traditional form. Its variance stands in, as it also takes a solve for each cell, but it holds only a tile of them at a time.",
			measure.Whole(shape.Stations)),
	})
	weak := c.add(table{
		file: "weak", title: "Weak scaling", key: "ranks", plotted: "%", axis: "efficiency, %",
		note: "The same, with the cells multiplied by the ranks.",
	})
	var speedUps, efficiencies [2]float64
	for _, ranks := range rankCounts(most) {
		strong.row(strconv.Itoa(ranks), ranks)
		weak.row(strconv.Itoa(ranks), ranks)
		for i := 0; i < len(huShuJobs) && ranks <= most; i++ {
			job := huShuJobs[i]
			rows := bySize(l, 4, job.rows, 3*job.rows)
			times, err := cluster.time(ctx, mpiRun{1, rows, job.variance}, mpiRun{ranks, rows, job.variance}, mpiRun{ranks, ranks * rows, job.variance})
			if err != nil {
				return err
			}
			speedUps[i], efficiencies[i] = times[0]/times[1], 100*times[0]/times[2]
			strong.set(job.name, "s", ours(times[1]))
			strong.set(job.name, "speed-up", ours(speedUps[i]))
			weak.set(job.name, "s", ours(times[2]))
			weak.set(job.name, "%", ours(efficiencies[i]))
		}
		for i, name := range []string{"dual", "traditional"} {
			switch ranks {
			case strongRanks:
				strong.set(name, "speed-up", theirs(huShuJobs[i].strong))
			case weakRanks:
				weak.set(name, "%", theirs(huShuJobs[i].weak))
			}
		}
	}
	reach := fmt.Sprintf("on %d ranks", most)
	if most < strongRanks {
		reach += "; there are no cores for more"
	}
	share := speedUps[0] / float64(most)
	c.judge(strongClaim, share >= huShuJobs[0].strong/strongRanks, "%.2f, or %.0f%%, %s", speedUps[0], 100*share, reach)
	c.judge(weakClaim, efficiencies[0] >= 0.95*huShuJobs[0].weak, "%.0f%% %s", efficiencies[0], reach)
	c.judge(formsClaim, speedUps[0] > clearGain*speedUps[1], "its stand-in reaches %.2f %s", speedUps[1], reach)
	return nil
}

// missingMPI says what keeps the ranks from running, if anything does.
func missingMPI() string {
	for _, program := range []string{"mpirun", "mpicc", "make"} {
		if _, err := exec.LookPath(program); err != nil {
			return program + " is not installed"
		}
	}
	if runtime.NumCPU() < 2 {
		return "the machine has one core"
	}
	return ""
}

// rankCounts doubles up to most, and adds the paper's.
func rankCounts(most int) []int {
	counts := []int{most, weakRanks, strongRanks}
	for ranks := 1; ranks < most; ranks *= 2 {
		counts = append(counts, ranks)
	}
	slices.Sort(counts)
	return slices.Compact(counts)
}

type mpiRun struct {
	ranks, rows int
	variance    bool
}

type mpiRuns struct {
	*lab
	data    *workload.Data
	seconds map[mpiRun]float64
}

func (c mpiRuns) time(ctx context.Context, runs ...mpiRun) (seconds []float64, err error) {
	for _, run := range runs {
		if _, known := c.seconds[run]; !known {
			if c.seconds[run], err = c.launch(ctx, run); err != nil {
				return nil, fmt.Errorf("%d ranks: %w", run.ranks, err)
			}
		}
		seconds = append(seconds, c.seconds[run])
	}
	return seconds, nil
}

func (c mpiRuns) launch(ctx context.Context, run mpiRun) (float64, error) {
	m := workload.Map{Shape: workload.Shape{Stations: len(c.data.X)}, Columns: 1000, Rows: run.rows, Model: workload.Exponential, Variance: run.variance}
	job, output := c.path("job.toml"), c.path("map.tif")
	if err := os.WriteFile(job, []byte(m.Job(c.path("points.csv"), c.deviceName).TOML("")), 0o666); err != nil {
		return 0, err
	}
	var summary struct{ Precision string }
	seconds, err := c.fastest(func() error {
		command := mpitest.Launch(ctx, mpitest.SharedMemory, run.ranks, filepath.Join(c.root, "bin", "krigo-mpi"), "run", job, "-o", output, "--json", "--quiet")
		command.Env, command.Stderr = append(command.Env, "GOMAXPROCS=1"), os.Stderr // krigo gives PoCL as many threads
		printed, err := command.Output()
		if err != nil {
			return err
		}
		return json.Unmarshal(printed, &summary)
	})
	if err != nil {
		return 0, err
	}
	targets := m.Sample(3) // the reference factors the whole system for each
	fields, err := m.ReadFields(output, targets)
	if err != nil {
		return 0, err
	}
	check := workload.Check{Tolerance: workload.Tolerance(summary.Precision)}
	m.Verify(&check, c.data, targets, fields)
	return seconds, check.Err()
}
