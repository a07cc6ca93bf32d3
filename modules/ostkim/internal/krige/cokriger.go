package krige

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// Cokriger predicts a value from its own observations and those of secondary variables, by ordinary cokriging.
// It is safe for concurrent use.
type Cokriger struct {
	kriger *Kriger
	firsts []int32 // variable v has the observations firsts[v] to firsts[v+1]-1 of the Kriger's set
}

// NewCokriger takes one set of one layer for each variable, the value first, all in one Frame. The caller must close it.
func NewCokriger(session *host.Session, sets []*stdom.Set, m model.Coregionalisation, options Options) (*Cokriger, error) {
	if err := m.Validate(len(sets)); err != nil {
		return nil, err
	}
	unsuited := func(set *stdom.Set) bool {
		return set.Timed || len(set.Drift) > 0 || len(set.Values) != 1 || set.Len() == 0 || set.Frame != sets[0].Frame
	}
	if slices.ContainsFunc(sets, unsuited) || options.Mean != nil {
		return nil, errors.New("cokriging: each variable needs observations of one layer in one Frame, with no times, drift or known mean")
	}
	v := variogram.CompileCross(m)
	stacked, firsts := stack(sets, v.Cross.Deviations)
	kriger, err := newKriger(session, stacked, v, options)
	if err != nil {
		return nil, err
	}
	return &Cokriger{kriger, firsts}, nil
}

// stack makes one set of all variables, each brought to the mean and the deviation of the first, with a drift that
// marks each secondary one. An observation's variable takes the place of its time.
func stack(sets []*stdom.Set, deviations []float64) (stacked *stdom.Set, firsts []int32) {
	stacked = &stdom.Set{Frame: sets[0].Frame, Values: make([][]float64, 1)}
	firsts = []int32{0}
	noisy := slices.ContainsFunc(sets, func(set *stdom.Set) bool { return set.Noise != nil })
	level := ScalingsOf(sets[0].Values, nil)[0].Centre
	for variable, set := range sets {
		centre, ratio := ScalingsOf(set.Values, nil)[0].Centre, deviations[0]/deviations[variable]
		for o, station := range set.Station {
			stacked.Station = append(stacked.Station, int32(stacked.Sites.Len())+station)
			stacked.Step = append(stacked.Step, int32(variable))
			stacked.Values[0] = append(stacked.Values[0], level+(set.Values[0][o]-centre)*ratio)
			if set.Noise != nil {
				stacked.Noise = append(stacked.Noise, set.Noise[o]*ratio*ratio)
			} else if noisy {
				stacked.Noise = append(stacked.Noise, 0)
			}
		}
		stacked.Sites.X = append(stacked.Sites.X, set.Sites.X...)
		stacked.Sites.Y = append(stacked.Sites.Y, set.Sites.Y...)
		stacked.Sites.Z = append(stacked.Sites.Z, set.Sites.Z...)
		stacked.Z = append(stacked.Z, set.Z...)
		stacked.Times = append(stacked.Times, float64(variable))
		firsts = append(firsts, int32(stacked.Len()))
	}
	for variable := 1; variable < len(sets); variable++ {
		marks := make([]float64, stacked.Len())
		for o := firsts[variable]; o < firsts[variable+1]; o++ {
			marks[o] = 1
		}
		stacked.Drift = append(stacked.Drift, marks)
	}
	return stacked, firsts
}

// Close frees the device's memory.
func (c *Cokriger) Close() { c.kriger.Close() }

// Predict takes each variable's groups, from a search of its own set. A target needs observations of the value;
// a secondary variable that has none for it is left out.
func (c *Cokriger) Predict(ctx context.Context, targets *stdom.Targets, groups []*astpsm.Groups) (*Result, error) {
	ofValue := *targets
	ofValue.Time, ofValue.Times = 0, nil
	ofValue.Drift = slices.Repeat([][]float64{make([]float64, targets.Len())}, len(c.kriger.drift))
	joined := spareOverlays.Get().(*overlay)
	defer spareOverlays.Put(joined)
	return c.kriger.Predict(ctx, &ofValue, joined.join(groups, c.firsts, targets.Len()))
}

// LeaveOneOut predicts each observation of the value from all its others and all secondary data.
func (c *Cokriger) LeaveOneOut(ctx context.Context) (*Result, error) {
	result, err := c.kriger.LeaveOneOut(ctx)
	if err != nil {
		return nil, err
	}
	n := int(c.firsts[1])
	result.Predictions[0] = result.Predictions[0][:n]
	result.Variance = result.Variance[:min(n, len(result.Variance))]
	result.Correction = result.Correction[:min(n, len(result.Correction))]
	result.Redone = min(n, result.Redone)
	result.Singular = 0
	for _, prediction := range result.Predictions[0] {
		result.Singular += asInt(math.IsNaN(prediction))
	}
	return result, nil
}
