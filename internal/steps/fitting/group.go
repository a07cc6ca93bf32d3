package fitting

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/numeric/cycle"
	"github.com/krigo/krigo/internal/numeric/transform"
	"github.com/krigo/krigo/internal/steps/spread"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// The values of model.spread.
const (
	ConstantSpread = "constant"
	LocalSpread    = "local"
)

// Group is the layers of one Set that are kriged under one model. It is plain data, which travels to other ranks.
type Group struct {
	Layers        []int                 // of the Dataset
	Transforms    []transform.Transform // by layer
	Values        [][]float64           // on the model's scale
	Noise         []float64             // likewise
	Model         model.Model
	Mean          *float64       // if it is known
	Nonlinear     bool           // the way back from the model's scale needs the variance and its correction
	Local         bool           // the spread is local
	Cycles        []*cycle.Cycle // by layer: what Values are without; nil for none
	ExtraVariance float64
	VarianceScale float64 // 0 for none

	replicates stvmfm.Replicates // on the model's scale
	spreads    []*spread.Local   // by layer, under a local spread; nil on another rank
}

// packedGroup says whether there is a mean, since gob would turn a pointer to 0 into nil.
type packedGroup struct {
	Fields  groupFields
	HasMean bool
}

type groupFields Group // without its methods

// GobEncode implements gob.GobEncoder.
func (g *Group) GobEncode() ([]byte, error) {
	var packed bytes.Buffer
	err := gob.NewEncoder(&packed).Encode(packedGroup{groupFields(*g), g.Mean != nil})
	return packed.Bytes(), err
}

// GobDecode implements gob.GobDecoder.
func (g *Group) GobDecode(encoded []byte) error {
	var packed packedGroup
	err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&packed)
	*g = Group(packed.Fields)
	if packed.HasMean && g.Mean == nil {
		g.Mean = new(0.0)
	}
	return err
}

// Of returns the group's own view of its Set.
func (g *Group) Of(set *stdom.Set) *stdom.Set {
	own := *set
	own.Layers, own.Values, own.Noise = g.Layers, g.Values, g.Noise
	return &own
}

// Spread returns the local spread of the group's layer i, or nil under a constant one.
func (g *Group) Spread(set *stdom.Set, i int) *spread.Local {
	switch {
	case !g.Local:
		return nil
	case g.spreads != nil:
		return g.spreads[i]
	}
	return spread.New(g.Of(set).Layer(i), g.Model)
}

// keepSpreads lets all later problems and devices share the errors that one has measured.
func (g *Group) keepSpreads(set *stdom.Set) {
	var spreads []*spread.Local
	for i := range g.Layers {
		spreads = append(spreads, g.Spread(set, i))
	}
	g.spreads = spreads
}

// transformed puts the layers of a Set on the scale that the job names. The group has no Model yet.
// Its Noise is that of the first layer.
func (f *Fit) transformed(job *config.Job, set *stdom.Set) (Group, error) {
	kind := transform.Kind(job.Model.Transform)
	group := Group{Layers: set.Layers, Mean: job.Model.Mean}
	var weights []float64
	if kind == transform.NormalScore {
		weights = transform.Decluster(set)
	}
	for i, values := range set.Values {
		t, err := transform.New(kind, job.Model.Offset, values, weights)
		if refusal, isRefused := errors.AsType[*transform.DomainError](err); isRefused {
			return group, f.explain(job, set.Layer(i), refusal)
		}
		f.setEnds(&t, job, f.data.Layers[set.Layers[i]], values)
		if !t.Linear() || t.Offset != 0 {
			values = t.Scores(values)
		}
		group.Transforms, group.Values = append(group.Transforms, t), append(group.Values, values)
	}
	group.Nonlinear = !group.Transforms[0].Linear()
	group.Noise = group.Transforms[0].Noise(set.Values[0], set.Noise)
	if job.GivenModel(f.data.Timed()).Noise != 0 {
		f.poolReplicates(&group, set)
	}
	return group, f.removeCycles(job, &group, set)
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
	chosen.Model.Cycle, chosen.Model.Noise = fitted.Keys.Cycle, &fitted.Model.Noise
	sets := []*stdom.Set{set}
	if set.Noise != nil && fitted.group.Nonlinear {
		sets = nil
		for i := range set.Layers {
			sets = append(sets, set.Layer(i))
		}
	}
	for _, own := range sets {
		group := fitted.group
		if own != fitted.measuredSet || own.Count != nil {
			if group, err = f.transformed(&chosen, own); err != nil {
				return nil, err
			}
		}
		group = fitted.completed(group)
		group.keepSpreads(own)
		groups = append(groups, group)
	}
	return groups, nil
}
