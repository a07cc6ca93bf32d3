package ostkim

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Options say what a Kriger computes besides predictions.
type Options struct {
	Variance bool
	// Lognormal adds the Correction, and implies Variance.
	Lognormal bool
	// Block says that every Targets has East and North.
	Block bool
	// Memory, if above 0, is the most bytes that one system may take. A larger one is an error.
	Memory int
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

// Kriger predicts the layers of one Set under one model.
type Kriger struct {
	set       *stdom.Set
	variogram *variogram.Variogram
	options   Options
	layers    []scaling
	drift     []scaling
	device    *device // nil for the Go engine
	large     largeSystems
}

type lag = variogram.Lag

// scaling brings values to within [-1, 1].
type scaling struct{ centre, spread float64 }

func scalingsOf(columns [][]float64) (scalings []scaling) {
	for _, values := range columns {
		var excess float64
		for _, v := range values {
			excess += v - values[0]
		}
		s := scaling{centre: values[0] + excess/float64(len(values))}
		if s.spread = max(slices.Max(values)-s.centre, s.centre-slices.Min(values)); s.spread == 0 {
			s.spread = 1
		}
		scalings = append(scalings, s)
	}
	return scalings
}

func (s scaling) apply(v float64) float64 { return (v - s.centre) / s.spread }

// New returns a Kriger, which the caller must close.
func New(session *host.Session, set *stdom.Set, m model.Model, options Options) (*Kriger, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if (m.Type != model.Spatial) != set.Timed {
		return nil, errors.New("ostkim: the model and the data must both have times, or neither")
	}
	options.Variance = options.Variance || options.Lognormal
	k := &Kriger{set: set, variogram: variogram.Compile(&m), options: options, layers: scalingsOf(set.Values), drift: scalingsOf(set.Drift)}
	if session == nil {
		return k, nil
	}
	var err error
	if k.device, err = newDevice(k, session); err != nil {
		return nil, err
	}
	return k, nil
}

// Close frees the device's memory.
func (k *Kriger) Close() {
	k.large.release()
	if k.device != nil {
		k.device.resident.Release()
	}
}

// blockDimensions is 0 where the targets are points.
func (k *Kriger) blockDimensions() int {
	if !k.options.Block {
		return 0
	}
	return variogram.BlockDimensions(k.set)
}

// columns counts the right-hand sides: the layers, and for a lognormal correction the multipliers.
func (k *Kriger) columns() int {
	if k.options.Lognormal {
		return len(k.layers) + 1 + len(k.drift)
	}
	return len(k.layers)
}

// tile is one call to Predict.
type tile struct {
	*Kriger
	targets *stdom.Targets
	groups  *astpsm.Groups
	drift   [][]float64 // the targets', scaled
	rows    [][]float64 // the columns and then the variance, as scaled
	verdict []verdict   // by group
}

// Predict kriges the targets from the neighbourhoods that groups gives them.
func (k *Kriger) Predict(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups) (*Result, error) {
	t := k.newTile(targets)
	t.groups, t.verdict = groups, make([]verdict, groups.Len())
	if k.device == nil {
		for g := range t.verdict {
			t.verdict[g] = unsolved
		}
	} else if err := k.device.predict(ctx, t); err != nil {
		return nil, err
	}
	result := &Result{}
	var onHost []int
	for g, v := range t.verdict {
		if v == unsolved {
			onHost = append(onHost, g)
		}
	}
	if err := t.predictOnHost(ctx, onHost); err != nil {
		return nil, err
	}
	for _, g := range onHost {
		if k.device != nil && t.verdict[g] == sound {
			result.Redone += len(groups.Targets(g))
		}
	}
	for g, v := range t.verdict {
		if v == singular {
			result.Singular += len(groups.Targets(g))
			t.blank(groups.Targets(g))
		}
	}
	t.blankUngrouped()
	t.finish(result)
	return result, nil
}

func (k *Kriger) newTile(targets *stdom.Targets) *tile {
	t := &tile{Kriger: k, targets: targets, rows: make([][]float64, k.columns(), k.columns()+1)}
	if k.options.Variance {
		t.rows = append(t.rows, nil)
	}
	for i := range t.rows {
		t.rows[i] = make([]float64, targets.Len())
	}
	for d, s := range k.drift {
		t.drift = append(t.drift, make([]float64, targets.Len()))
		for i, v := range targets.Drift[d] {
			t.drift[d][i] = s.apply(v)
		}
	}
	return t
}

func (t *tile) timeOf(group int) float64 { return t.targets.TimeOf(int(t.groups.Targets(group)[0])) }

func (t *tile) blank(targets []int32) {
	for _, row := range t.rows {
		for _, target := range targets {
			row[target] = math.NaN()
		}
	}
}

func (t *tile) blankUngrouped() {
	_, members := t.groups.Lists()
	if len(members) == t.targets.Len() {
		return
	}
	grouped := make([]bool, t.targets.Len())
	for _, target := range members {
		grouped[target] = true
	}
	for target, has := range grouped {
		if !has {
			t.blank([]int32{int32(target)})
		}
	}
}

// finish undoes the scalings.
func (t *tile) finish(result *Result) {
	layers, unit := len(t.layers), t.variogram.Unit
	result.Predictions = t.rows[:layers]
	for layer, s := range t.layers {
		for i, v := range t.rows[layer] {
			t.rows[layer][i] = s.centre + s.spread*v
		}
	}
	if !t.options.Variance {
		return
	}
	result.Variance = t.rows[t.columns()]
	if t.options.Lognormal {
		result.Correction = t.rows[layers]
		for i, multipliers := range result.Correction {
			for d, drift := range t.drift {
				multipliers += t.rows[layers+1+d][i] * drift[i]
			}
			result.Correction[i] = unit * (multipliers + result.Variance[i]/2)
		}
	}
	if t.options.Block {
		t.variogram.SubtractWithin(t.targets, result.Variance)
	}
	for i, v := range result.Variance {
		if v < 0 {
			v = 0 // rounding, at or next to an observation
		}
		result.Variance[i] = unit * v
	}
}
