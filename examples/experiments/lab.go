package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/krigo/krigo"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/workload"
)

type scale string

const (
	tiny  scale = "tiny"
	usual scale = "usual"
	full  scale = "full"
)

func bySize[T any](l *lab, ifTiny, ifUsual, ifFull T) T {
	return map[scale]T{tiny: ifTiny, usual: ifUsual, full: ifFull}[l.size]
}

// lab is what all experiments share.
type lab struct {
	deviceName    string
	device        *host.Device                     // nil for the Go engine
	sessions      map[host.Precision]*host.Session // one for each precision that the device has
	size          scale
	root, scratch string
	adaptive      map[int]*adaptiveTrial // by size, since two papers use them
	compiled      map[variant]bool
}

func openLab(ctx context.Context, device string, size scale) (l *lab, err error) {
	l = &lab{deviceName: device, size: size, adaptive: map[int]*adaptiveTrial{}, compiled: map[variant]bool{}}
	if l.root, err = measure.Root(ctx); err != nil {
		return nil, err
	}
	if l.device, err = measure.Device(device); err != nil {
		return nil, err
	}
	if l.sessions, err = measure.Sessions(l.device); err != nil {
		return nil, err
	}
	l.scratch, err = os.MkdirTemp("", "krigo-experiments")
	return l, err
}

func (l *lab) close() {
	for _, session := range l.sessions {
		session.Close()
	}
	_ = os.RemoveAll(l.scratch)
}

// fastest times work: the best of three runs, or of two if they are long. The first run compiles the kernels.
func (l *lab) fastest(work func() error) (float64, error) {
	const patience = 2 * time.Second
	best, begun := math.Inf(1), time.Now()
	for run := 0; run < bySize(l, 1, 3, 3) && (run < 2 || time.Since(begun) < patience); run++ {
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(start).Seconds())
	}
	return best, nil
}

func onOneThread() (restore func()) {
	threads := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(threads) }
}

// checkedTargets is how many of a map's targets the reference computes too.
const checkedTargets = 32

func verify(m workload.Map, data *workload.Data, precision string, fields [][]float64) error {
	targets, picked := m.Sample(checkedTargets), make([][]float64, len(fields))
	for i, field := range fields {
		picked[i] = workload.Pick(field, targets)
	}
	check := workload.Check{Tolerance: workload.Tolerance(precision)}
	m.Verify(&check, data, targets, picked)
	return check.Err()
}

func inMemory(data *workload.Data) krigo.Options {
	observations := &krigo.Data{X: data.X, Y: data.Y, Times: data.Time}
	for layer, name := range (workload.Shape{Layers: len(data.Layers)}).LayerNames() {
		observations.Layers = append(observations.Layers, krigo.Column{Name: name, Values: data.Layers[layer]})
	}
	return krigo.Options{Data: observations}
}

// predict times krigo's Go API on a map without variance, from opening the device to values in memory.
func (l *lab) predict(ctx context.Context, m workload.Map, data *workload.Data, device string) (float64, error) {
	var prediction *krigo.Prediction
	seconds, err := l.fastest(func() (err error) {
		prediction, err = krigo.Predict(ctx, m.Job("", device), inMemory(data))
		return err
	})
	if err != nil {
		return 0, err
	}
	var fields [][]float64
	for _, layer := range prediction.Layers {
		fields = append(fields, layer.Prediction)
	}
	if err := verify(m, data, prediction.Precision, fields); err != nil {
		return 0, fmt.Errorf("krigo on %s: %w", prediction.Device, err)
	}
	return seconds, nil
}

func (l *lab) path(name string) string { return filepath.Join(l.scratch, name) }
