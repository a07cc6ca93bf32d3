package krige

import (
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Options are ostkim.Options.
type Options struct {
	Variance, Lognormal, Block bool
	Memory                     int
	Mean                       *float64
}

// Result is ostkim.Result.
type Result struct {
	Predictions          [][]float64
	Variance, Correction []float64
	Singular, Redone     int
}

// Kriger predicts the layers of one Set under one model.
type Kriger struct {
	set       *stdom.Set
	variogram *variogram.Variogram
	collapses bool // whether a station's observations make one term of an operator
	options   Options
	layers    []Scaling
	drift     []Scaling
	device    *device // nil for the Go engine

	largeOnHost, largeOnDevice largeCache
	workers                    sync.Pool // of *hostWorker
}

// lag also serves for a place. Its fourth coordinate is the time, or in cokriging the variable.
type lag = variogram.Lag

// New returns a Kriger, which the caller must close.
func New(session *host.Session, set *stdom.Set, m model.Model, options Options) (*Kriger, error) {
	if err := Check(set, m, options.Mean); err != nil {
		return nil, err
	}
	return newKriger(session, set, variogram.Compile(&m), options)
}

func newKriger(session *host.Session, set *stdom.Set, v *variogram.Variogram, options Options) (*Kriger, error) {
	options.Variance = options.Variance || options.Lognormal
	k := &Kriger{set: set, variogram: v, options: options, layers: ScalingsOf(set.Values, options.Mean), drift: ScalingsOf(set.Drift, nil)}
	k.collapses = set.Timed && v.Collapses()
	k.workers.New = func() any { return &hostWorker{system: system{Kriger: k}} }
	k.largeOnHost.kriger = k
	if session == nil {
		return k, nil
	}
	d, err := newDevice(k, session)
	if err != nil {
		return nil, err
	}
	k.device = d
	k.largeOnDevice.kriger, k.largeOnDevice.device = k, d
	return k, nil
}

// Close frees the device's memory.
func (k *Kriger) Close() {
	k.largeOnHost.release()
	k.largeOnDevice.release()
	if k.device != nil {
		k.device.resident.Release()
	}
}

func (k *Kriger) isSingle() bool { return k.device != nil && k.device.session.Precision == host.Single }

func (k *Kriger) isCokriging() bool { return k.variogram.Cross != nil }

func (k *Kriger) knowsMean() bool { return k.options.Mean != nil }

// knownMeans is how many of a system's observations stand in for a known mean: 0 or 1.
func (k *Kriger) knownMeans() int { return asInt(k.knowsMean()) }

// blockDimensions is 0 where the targets are points.
func (k *Kriger) blockDimensions() int {
	if !k.options.Block {
		return 0
	}
	return variogram.BlockDimensions(k.set)
}

// hasMultipliers reports whether the lognormal correction needs the Lagrange multipliers.
func (k *Kriger) hasMultipliers() bool { return k.options.Lognormal && !k.knowsMean() }

// columns counts the right-hand sides: the layers, and then any multipliers.
func (k *Kriger) columns() int {
	if k.hasMultipliers() {
		return len(k.layers) + 1 + len(k.drift)
	}
	return len(k.layers)
}

// noise is the variance of an observation's measurement error, in the variogram's unit.
func (k *Kriger) noise(observation int32) float64 {
	if k.set.Noise == nil {
		return 0
	}
	return k.set.Noise[observation] / k.variogram.Unit
}
