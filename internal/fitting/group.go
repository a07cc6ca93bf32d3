package fitting

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/spread"
	"github.com/krigo/krigo/internal/transform"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// The values of model.spread.
const (
	constantSpread = "constant"
	localSpread    = "local"
)

// Group is the layers of one Set that are kriged under one model. It is plain data, which travels to other ranks.
type Group struct {
	Layers     []int                 // of the Dataset
	Transforms []transform.Transform // by layer
	Values     [][]float64           // on the model's scale
	Noise      []float64             // likewise
	Model      model.Model
	Mean       *float64 // if it is known
	Nonlinear  bool     // the way back from the model's scale needs the variance and its correction
	Local      bool     // the spread is local

	measured []measured // by layer; nil on another rank
}

// measured keeps a layer's errors from their first use on, since a map without variance needs none.
type measured struct {
	mutex  sync.Mutex
	errors *spread.Errors
}

// Of returns the group's own view of its Set.
func (g *Group) Of(set *stdom.Set) *stdom.Set {
	own := *set
	own.Layers, own.Values, own.Noise = g.Layers, g.Values, g.Noise
	return &own
}

// Errors returns a function that gives the errors behind the local spread of the group's layer i.
func (g *Group) Errors(set *stdom.Set, i int) func(context.Context) (*spread.Errors, error) {
	kept := new(measured)
	if g.measured != nil {
		kept = &g.measured[i]
	}
	return func(ctx context.Context) (_ *spread.Errors, err error) {
		kept.mutex.Lock()
		defer kept.mutex.Unlock()
		if kept.errors == nil {
			kept.errors, err = spread.Measure(ctx, g.Of(set).Layer(i), g.Model)
		}
		return kept.errors, err
	}
}

// transformed puts the layers of a Set on the scale that the job names. The group has no Model yet.
// Its Noise is that of the first layer.
func (f *Fit) transformed(job *config.Job, set *stdom.Set) (Group, error) {
	kind := transform.Kind(job.Model.Transform)
	group := Group{Layers: set.Layers, Mean: job.Model.Mean, measured: make([]measured, len(set.Layers))}
	var weights []float64
	if kind == transform.NormalScore {
		weights = transform.Decluster(set)
	}
	for i, values := range set.Values {
		t, err := transform.New(kind, job.Model.Offset, values, weights)
		if refusal, isRefused := errors.AsType[*transform.DomainError](err); isRefused {
			return group, f.explain(job, set.Layer(i), refusal)
		}
		t.NonNegative = t.NonNegative && !job.Data.Categorical && !isPlainKriging(job, f.data.Timed())
		if !t.Linear() || t.Offset != 0 {
			values = t.Scores(values)
		}
		group.Transforms, group.Values = append(group.Transforms, t), append(group.Values, values)
	}
	group.Nonlinear = !group.Transforms[0].Linear()
	group.Noise = group.Transforms[0].Noise(set.Values[0], set.Noise)
	return group, nil
}

// isPlainKriging reports a job that fixes its model and neighbourhood, and says nothing of the distribution beyond
// "none" or "log". It gets the textbook's values, even below 0.
func isPlainKriging(job *config.Job, timed bool) bool {
	keys, n := &job.Model, &job.Neighbours
	given := job.GivenModel(timed)
	kind := transform.Kind(keys.Transform)
	return given.Validate() == nil && (n.Stations != 0 || n.Nearest != 0 || n.MaxDistance != 0) &&
		keys.Spread == "" && keys.Offset == 0 && kind != transform.Sqrt && kind != transform.NormalScore
}

// keepFloors names the spread of each layer that stays at 0 or above. Its keys then keep the floor in a job that
// fixes the neighbourhood too, as the one that repeats a run does.
func (f *Fit) keepFloors() {
	for _, layer := range f.floored() {
		keys := &f.Layers[layer].Keys
		keys.Spread = cmp.Or(keys.Spread, constantSpread)
	}
}

// floored lists the layers that have zeros and stay at 0 or above.
func (f *Fit) floored() (layers []int) {
	for part, set := range f.data.Sets {
		for _, group := range f.Parts[part] {
			for i, layer := range group.Layers {
				if group.Transforms[i].NonNegative && slices.Contains(set.Values[slices.Index(set.Layers, layer)], 0) {
					layers = append(layers, layer)
				}
			}
		}
	}
	return layers
}

func (f *Fit) explain(job *config.Job, layer *stdom.Set, refusal *transform.DomainError) error {
	place, name := f.data.Describe(int(layer.Row[refusal.Index])), f.data.Layers[layer.Layers[0]].Name
	result := "logarithm"
	if refusal.Kind == transform.Sqrt {
		result = "square root"
	}
	if refusal.Count > 1 {
		result += fmt.Sprintf(" (the least of %d such values)", refusal.Count)
	}
	other := `"sqrt", which takes zeros`
	if refusal.Value < 0 {
		other = `"normal-score", which takes any value ("sqrt" takes zeros)`
	}
	return job.Errorf("model.transform", "%s has %s = %g, which has no %s; set model.offset above %g, which is added to every value, or use %s",
		place, name, refusal.Value, result, 0-refusal.Value, other)
}

// groupsOf gives the layers of a Set a fitted model. They share one group, and so their kriging systems, unless the
// transform gives each its own measurement errors.
func (f *Fit) groupsOf(job *config.Job, set *stdom.Set, fitted *Layer) (groups []Group, err error) {
	chosen := *job
	chosen.Model.Transform, chosen.Model.Offset, chosen.Model.Spread = fitted.Keys.Transform, fitted.Keys.Offset, fitted.Keys.Spread
	sets := []*stdom.Set{set}
	if set.Noise != nil && fitted.group.Nonlinear {
		sets = nil
		for i := range set.Layers {
			sets = append(sets, set.Layer(i))
		}
	}
	for _, own := range sets {
		group := fitted.group
		if own != fitted.measuredSet {
			if group, err = f.transformed(&chosen, own); err != nil {
				return nil, err
			}
		}
		group.Model, group.Local = fitted.Model, fitted.Keys.Spread == localSpread
		groups = append(groups, group)
	}
	return groups, nil
}
