package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/krigo/krigo/internal/dev/mpitest"
	"github.com/krigo/krigo/internal/dev/workload"
)

const columns = 1000

var observations = workload.Shape{Stations: 2000}

// runner does nothing after its first error.
type runner struct {
	program, folder string
	repeats         int
	err             error
}

// outcome is one run.
type outcome struct {
	Tiles  map[string]int
	wall   float64 // seconds, with the launcher
	digest [sha256.Size]byte
}

func (o outcome) tiles() (sum int) {
	for _, count := range o.Tiles {
		sum += count
	}
	return sum
}

func (r *runner) dataPath() string { return filepath.Join(r.folder, "points.csv") }

// fastest times a job on a grid of the given size.
func (r *runner) fastest(ranks int, j job, columns, rows int) (best outcome) {
	m := workload.Map{Shape: observations, Model: workload.Exponential, Columns: columns, Rows: rows, Variance: j.variance, Precision: "double"}
	path := filepath.Join(r.folder, "job.toml")
	if r.err == nil {
		r.err = os.WriteFile(path, []byte(m.Job(r.dataPath(), "cpu").TOML(r.folder)), 0o600)
	}
	for i := 0; i < r.repeats && r.err == nil; i++ {
		var o outcome
		if o, r.err = r.run(ranks, path); i == 0 || o.wall < best.wall {
			best = o
		}
	}
	return best
}

func (r *runner) run(ranks int, jobPath string) (o outcome, err error) {
	output := filepath.Join(r.folder, "map.tif")
	start := time.Now()
	summary, err := launch(mpitest.SharedMemory, ranks, r.program, "run", jobPath, "-o", output, "--json", "--quiet")
	if o.wall = time.Since(start).Seconds(); err != nil {
		return o, err
	}
	content, err := os.ReadFile(output)
	if err != nil {
		return o, err
	}
	o.digest = sha256.Sum256(content)
	return o, json.Unmarshal(summary, &o)
}

// launch runs single-threaded ranks, and returns what they print.
func launch(transport mpitest.Transport, ranks int, program ...string) ([]byte, error) {
	command := mpitest.Launch(context.Background(), transport, ranks, program...)
	command.Env = append(command.Env, "GOMAXPROCS=1", "POCL_MAX_PTHREAD_COUNT=1", "POCL_CPU_MAX_CU_COUNT=1")
	command.Stderr = os.Stderr
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w", command, err)
	}
	return printed, nil
}
