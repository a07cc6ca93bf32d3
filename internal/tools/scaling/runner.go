package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/krigo/krigo/internal/mpitest"
)

const (
	observations = 2000
	columns      = 1000
)

func (w workload) job(columns, rows int) string {
	return fmt.Sprintf(`data.file = "points.csv"
model.space = { shape = "exponential", nugget = 0.1, psill = 4, range = 150000 }
neighbours.stations = "all"
target = { extent = [0, 0, 5e5, 5e5], size = [%d, %d] }
output.variance = %t`, columns, rows, w.variance)
}

// runner does nothing after its first error.
type runner struct {
	program, folder string
	repeats         int
	err             error
}

// outcome is one run.
type outcome struct {
	Seconds map[string]float64
	Tiles   map[string]int
	wall    float64 // seconds, with the launcher
	digest  [sha256.Size]byte
}

func (o outcome) tiles() (sum int) {
	for _, count := range o.Tiles {
		sum += count
	}
	return sum
}

func (r *runner) write(name, content string) string {
	path := filepath.Join(r.folder, name)
	if r.err == nil {
		r.err = os.WriteFile(path, []byte(content), 0o600)
	}
	return path
}

func (r *runner) prepare() {
	random, lines := rand.New(rand.NewPCG(1, 2)), []string{"x,y,z\n"}
	for range observations {
		x, y := 5e5*random.Float64(), 5e5*random.Float64()
		lines = append(lines, fmt.Sprintf("%.1f,%.1f,%.3f\n", x, y, 2*math.Sin(x/6e4)*math.Cos(y/8e4)+0.3*random.NormFloat64()))
	}
	r.write("points.csv", strings.Join(lines, ""))
}

func (r *runner) fastest(ranks int, job string) (best outcome) {
	path := r.write("job.toml", job)
	for i := 0; i < r.repeats && r.err == nil; i++ {
		var o outcome
		if o, r.err = r.run(ranks, path); i == 0 || o.wall < best.wall {
			best = o
		}
	}
	return best
}

func (r *runner) run(ranks int, job string) (o outcome, err error) {
	output := filepath.Join(r.folder, "map.tif")
	start := time.Now()
	summary, err := launch(mpitest.SharedMemory, ranks, r.program, "run", job, "-o", output, "--device", "cpu", "--precision", "double", "--json", "--quiet")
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
