package ostkim

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Options say what a Kriger computes besides predictions.
type Options struct {
	Variance bool
	// Lognormal adds the Correction, and implies Variance.
	Lognormal bool
	// Block says that every Targets has East and North, and in three dimensions Up.
	Block bool
	// Memory, if above 0, is the most bytes that one system may take. A larger one is an error.
	Memory int
	// Mean, if set, is the known mean of every layer: simple kriging.
	Mean *float64
}

// Result holds one number a target in each slice.
type Result struct {
	Predictions [][]float64 // one slice for each of the Set's layers
	Variance    []float64   // nil unless asked for; the same for every layer
	// Correction makes exp(prediction + correction) unbiased, where the values are logarithms. It is half the
	// variance that the predictions lack (Cressie, Statistics for Spatial Data, section 3.2.2).
	Correction []float64

	Singular int // targets with no value since their system is singular, or too close to that
	Redone   int // targets that single precision could not serve
}

// Kriger predicts the layers of one Set under one model. It keeps its latest large system, so a global one is
// solved once.
type Kriger struct {
	solver *krige.Kriger
}

// New returns a Kriger, which the caller must close.
func New(session *host.Session, set *stdom.Set, m model.Model, options Options) (*Kriger, error) {
	solver, err := krige.New(session, set.WithNoise(m.Noise), m, krige.Options(options))
	if err != nil {
		return nil, err
	}
	return &Kriger{solver: solver}, nil
}

// Close frees the device's memory.
func (k *Kriger) Close() { k.solver.Close() }

// Predict kriges the targets from the neighbourhoods that groups gives them.
func (k *Kriger) Predict(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups) (*Result, error) {
	result, err := k.solver.Predict(ctx, targets, groups)
	return (*Result)(result), err
}

// LeaveOneOut predicts the field at each observation from all the others, with one factorisation (Dubrule 1983).
func (k *Kriger) LeaveOneOut(ctx context.Context) (*Result, error) {
	result, err := k.solver.LeaveOneOut(ctx)
	return (*Result)(result), err
}

// FactorBytes is the size of the factor of a system of n observations. A device and the host each hold one.
func FactorBytes(n int) int { return krige.FactorBytes(n) }
