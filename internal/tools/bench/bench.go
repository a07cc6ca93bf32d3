package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
)

// patience is the time after which a row's second run is its last.
const patience = 6 * time.Second

// task is the work of a row. It fills in what it measures, and checks the values.
type task interface {
	describe() string
	perform(ctx context.Context, b *bench, r *result) error
}

// result is the measure of a row. NaN marks a figure that does not apply.
type result struct {
	row
	base    *result
	failure error

	seconds, bytes float64
	printed        printed // by the fastest run
	cells, pairs   float64
	operations     float64
	check          workload.Check

	peerName    string
	peerSeconds float64 // for the whole of the row's work
	peerNote    string
}

// printed is the part of krigo's JSON that the benchmark reads.
type printed struct {
	Precision  string
	Seconds    map[string]float64
	Model      map[string]any
	N          int
	RMSE       float64
	Coverage95 float64
}

func (p printed) stages() (words string) {
	for _, stage := range []string{"read", "device", "fit", "predict", "write"} {
		words += fmt.Sprintf(" %s %.2f", stage, p.Seconds[stage])
	}
	return words
}

type bench struct {
	options
	folder, root string
	hardware     string
	peaks        map[string]float64 // multiply-adds a second, by precision
	generated    map[workload.Shape]*workload.Data
}

func newBench(ctx context.Context, o options) (b *bench, err error) {
	b = &bench{options: o, generated: map[workload.Shape]*workload.Data{}}
	if b.folder, err = filepath.Abs(o.keep); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(b.folder, 0o777); err != nil {
		return nil, err
	}
	if b.root, err = measure.Root(ctx); err != nil {
		return nil, err
	}
	device, err := measure.Device(o.device)
	if err != nil {
		return nil, err
	}
	if b.binary == "" {
		b.binary = b.path("krigo.exe") // Windows needs the extension, and the others do not mind it
		if err := measure.BuildKrigo(ctx, b.binary); err != nil {
			return nil, err
		}
	}
	b.hardware = measure.Hardware(device)
	b.peaks, err = measurePeaks(ctx, device)
	return b, err
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

// file names one of a row's files.
func (b *bench) file(r *result, extension string) string {
	return b.path(regexp.MustCompile(`[^a-zA-Z0-9]+`).ReplaceAllString(r.name, "-") + extension)
}

func measurePeaks(ctx context.Context, device *host.Device) (map[string]float64, error) {
	sessions, err := measure.Sessions(device)
	peaks := map[string]float64{}
	for precision, session := range sessions {
		defer session.Close()
		// A first launch may spend all its time compiling.
		if _, err = session.Peak(ctx, 0); err == nil {
			peaks[string(precision)], err = session.Peak(ctx, 500*time.Millisecond)
		}
		if err != nil {
			break
		}
	}
	return peaks, err
}

// measureAll goes on past a row that fails.
func (b *bench) measureAll(ctx context.Context, rows []row) (results []*result, failures error) {
	for _, row := range rows {
		none := math.NaN()
		r := &result{row: row, seconds: none, bytes: none, cells: none, pairs: none, operations: none, peerSeconds: none}
		if i := slices.IndexFunc(results, func(other *result) bool { return other.name == row.baseline }); i >= 0 {
			r.base = results[i]
		}
		if r.failure = row.task.perform(ctx, b, r); r.failure != nil {
			r.seconds, r.bytes = none, none
			failures = errors.Join(failures, fmt.Errorf("%s: %w", row.name, r.failure))
		}
		log.Printf("%-20s %6.2f s %4.0f MB %s", row.name, r.seconds, megabytes(r), r.printed.stages())
		results = append(results, r)
	}
	return results, failures
}

func (b *bench) timeKrigo(ctx context.Context, r *result, job *config.Job, command string, flags ...string) error {
	path := b.file(r, ".toml")
	if err := os.WriteFile(path, []byte(job.TOML(b.folder)), 0o666); err != nil {
		return err
	}
	usage, err := b.fastest(ctx, nil, append([]string{b.binary, command, path, "--json", "--quiet"}, flags...))
	if err != nil {
		return err
	}
	r.seconds, r.bytes = usage.Seconds, usage.Bytes
	return json.Unmarshal([]byte(usage.Output), &r.printed)
}

// fastest repeats a command. The first run fills any cold cache.
func (b *bench) fastest(ctx context.Context, environment, command []string) (measure.Usage, error) {
	best, start := measure.Usage{Seconds: math.Inf(1)}, time.Now()
	for run := 0; run < b.runs && (run < 2 || time.Since(start) < patience); run++ {
		usage, err := measure.Process(ctx, environment, command...)
		if err != nil {
			return usage, err
		}
		if usage.Seconds < best.Seconds {
			best = usage
		}
	}
	return best, nil
}
