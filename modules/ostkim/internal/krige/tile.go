package krige

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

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
	if err := k.checkTargets(targets); err != nil {
		return nil, err
	}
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
		if k.isSingle() && t.verdict[g] == solved {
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

// checkTargets keeps a kernel from reading past its buffers.
func (k *Kriger) checkTargets(targets *stdom.Targets) error {
	switch {
	case targets.Len() == 0:
	case variogram.Axes(k.set) == 3 && targets.Z == nil:
		return errors.New("kriging: the targets lack the third coordinate that the data has; place them in its Frame")
	case len(targets.Drift) < len(k.drift):
		return fmt.Errorf("kriging: the targets have %d drift variables, and the data has %d", len(targets.Drift), len(k.drift))
	case k.options.Block && (targets.East.Len() == 0 || targets.North.Len() == 0):
		return errors.New("kriging: the targets lack the sides of their blocks")
	}
	return nil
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
		for i := range t.drift[d] {
			t.drift[d][i] = s.Apply(targets.Drift[d][i])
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
			t.rows[layer][i] = s.Centre + s.Unit*v
		}
	}
	if !t.options.Variance {
		return
	}
	result.Variance = t.rows[t.columns()]
	if t.options.Lognormal {
		result.Correction = t.rows[layers]
		if !t.hasMultipliers() {
			result.Correction = make([]float64, t.targets.Len())
		}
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
