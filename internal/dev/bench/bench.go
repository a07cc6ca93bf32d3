package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

// task is the work of a row. It fills in what it measures, and checks the values.
type task interface {
	describe() string
	perform(ctx context.Context, b *bench, t *trial) error
}

// result is all that was measured of a row.
type result struct {
	row
	own, other *trial // other is nil without -against
	entries    []entry
	operations float64 // NaN where they are not counted
}

// failures leaves out what is only reported: the other build's faults, a missing program, and a peer that ran too long.
func (r *result) failures() (all error) {
	if err := r.own.failure; err != nil && !errors.Is(err, errNotInstalled) {
		all = fmt.Errorf("%s: %w", r.name, err)
	}
	for _, e := range r.entries {
		if e.failure != nil && !errors.Is(e.failure, errNotInstalled) && !errors.Is(e.failure, errTooLong) {
			all = errors.Join(all, fmt.Errorf("%s: %s: %w", r.name, e.peer, e.failure))
		}
	}
	return all
}

var (
	errNotInstalled = errors.New("not installed")
	errTooLong      = errors.New("stopped")
)

type bench struct {
	options
	folder, root string
	hardware     string
	peaks        map[string]float64 // multiply-adds a second, by precision
	generated    map[workload.Shape]*workload.Data
	versions     map[string]string // by peer
	replies      map[string]reply  // by peer and request, since some rows differ only in how krigo is run
}

func newBench(ctx context.Context, o options) (b *bench, err error) {
	b = &bench{options: o, generated: map[workload.Shape]*workload.Data{}, versions: map[string]string{}, replies: map[string]reply{}}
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
	b.hardware = measure.Hardware(device)
	if b.program == "" {
		b.program = b.path("krigo.exe") // Windows needs the extension, and the others do not mind it
		if err := measure.BuildKrigo(ctx, b.program); err != nil {
			return nil, err
		}
	}
	for _, program := range []string{b.program, b.against} {
		if program == "" {
			continue
		}
		if _, err := measure.Output(ctx, nil, program, "version"); err != nil {
			return nil, fmt.Errorf("%s does not run: %w", program, err)
		}
	}
	b.peaks, err = measurePeaks(ctx, device)
	return b, err
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func measurePeaks(ctx context.Context, device *host.Device) (map[string]float64, error) {
	sessions, err := measure.Sessions(device)
	if err != nil {
		return nil, err
	}
	for _, session := range sessions {
		defer session.Close()
	}
	peaks := map[string]float64{}
	for precision, session := range sessions {
		// A first launch may spend all its time compiling.
		if _, err := session.Peak(ctx, 0); err != nil {
			return nil, err
		}
		if peaks[string(precision)], err = session.Peak(ctx, 500*time.Millisecond); err != nil {
			return nil, err
		}
	}
	return peaks, nil
}

var unfitForFiles = regexp.MustCompile(`[^a-zA-Z0-9]+`)

// measure runs krigo, then any other build, then the peers, whose maps are checked against krigo's.
func (b *bench) measure(ctx context.Context, row row) *result {
	stem := b.path(unfitForFiles.ReplaceAllString(row.name, "-"))
	r := &result{row: row, own: newTrial(b.program, stem), operations: math.NaN()}
	r.own.failure = row.task.perform(ctx, b, r.own)
	if m, isMap := row.task.(mapping); isMap && r.own.failure == nil {
		r.operations, r.own.failure = usefulOperations(ctx, m, b.generated[m.Shape])
	}
	log.Printf("  %s: %s", row.name, joined("; ", r.own.printed.stages(), r.own.outcome()))

	if b.against != "" {
		r.other = newTrial(b.against, stem+"-other")
		r.other.failure = b.limited(ctx, func(ctx context.Context) error { return row.task.perform(ctx, b, r.other) })
	}
	for _, p := range row.peers {
		if r.own.failure == nil && b.peers.MatchString(p.name()) {
			e := b.enter(ctx, p, r)
			log.Printf("  %s: %s: %s", row.name, e.peer, joined("; ", e.timeWords(), e.outcome()))
			r.entries = append(r.entries, e)
		}
	}
	return r
}

// limited ends work that passes -limit.
func (b *bench) limited(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, b.limit)
	defer cancel()
	err := work(ctx)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%w after %g s", errTooLong, b.limit.Seconds())
	}
	return err
}
