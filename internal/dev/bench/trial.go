package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/measure"
)

// score is what a program reached on a row. NaN marks a figure that was not measured.
type score struct {
	seconds float64
	checked string // how its values compared, in words
	failure error
}

// trial is a build of krigo's run of a row.
type trial struct {
	score
	program string
	stem    string // of the paths of its files
	cold    bool   // each run starts with empty caches

	bytes   float64
	printed printed                                  // by the fastest run
	read    func(targets []int) ([][]float64, error) // the fields of its map, if it drew one
}

func newTrial(program, stem string) *trial {
	return &trial{score: score{seconds: math.NaN()}, program: program, stem: stem, bytes: math.NaN()}
}

// printed is the part of krigo's JSON that the benchmark reads.
type printed struct {
	Device, Precision string
	Seconds           map[string]float64
	Model             map[string]any

	N                      int
	RMSE, CRPS, Coverage95 float64
}

func (p printed) stages() string {
	var words []string
	for _, stage := range []string{"read", "device", "fit", "predict", "write"} {
		if seconds, timed := p.Seconds[stage]; timed {
			words = append(words, fmt.Sprintf("%s %.2f", stage, seconds))
		}
	}
	return strings.Join(words, ", ")
}

// timeKrigo times a command on a job, as a whole process.
func (b *bench) timeKrigo(ctx context.Context, t *trial, job *config.Job, command string, flags ...string) error {
	path := t.stem + ".toml"
	if err := os.WriteFile(path, []byte(job.TOML(b.folder)), 0o666); err != nil {
		return err
	}
	usage, err := b.fastest(func() (measure.Usage, error) {
		var environment []string
		if t.cold {
			empty, err := os.MkdirTemp(b.folder, "cache")
			if err != nil {
				return measure.Usage{}, err
			}
			environment = []string{"KRIGO_CACHE=" + empty, "POCL_CACHE_DIR=" + empty, "XDG_CACHE_HOME=" + empty, "CUDA_CACHE_PATH=" + empty}
		}
		return measure.Process(ctx, environment, append([]string{t.program, command, path, "--json", "--quiet"}, flags...)...)
	})
	if err != nil {
		return err
	}
	t.seconds, t.bytes = usage.Seconds, usage.Bytes
	return json.Unmarshal([]byte(usage.Output), &t.printed)
}

// The times after which a second run is the last, and a first. Beside the latter, compiling the kernels matters little.
const (
	longRuns    = 6 * time.Second
	veryLongRun = 40 * time.Second
)

// fastest repeats a run. The first fills any cold cache.
func (b *bench) fastest(run func() (measure.Usage, error)) (measure.Usage, error) {
	best, start := measure.Usage{Seconds: math.Inf(1)}, time.Now()
	for done := 1; done <= b.runs; done++ {
		usage, err := run()
		if err != nil {
			return usage, err
		}
		if usage.Seconds < best.Seconds {
			best = usage
		}
		if spent := time.Since(start); spent > veryLongRun || done >= 2 && spent > longRuns {
			break
		}
	}
	return best, nil
}
