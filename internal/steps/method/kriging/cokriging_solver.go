package kriging

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// cokriger adds the secondary variables to the neighbourhoods of the value. Whatever a validation hides of the value,
// they are searched whole.
type cokriger struct {
	*ostkim.Cokriger
	problem *cokrigingProblem
	indexes []*astpsm.Index // by variable
}

func newCokriger(p *cokrigingProblem, indexes []*astpsm.Index, session *host.Session, options ostkim.Options) (localKriger, error) {
	solver, err := ostkim.NewCokriger(session, p.Model.Sets(), p.Model.Structures, options)
	if err != nil {
		return nil, err
	}
	return &cokriger{solver, p, indexes}, nil
}

func (c *cokriger) Predict(ctx context.Context, targets *stdom.Targets, ofValue *astpsm.Groups) (*ostkim.Result, error) {
	groups := []*astpsm.Groups{ofValue}
	for _, index := range c.indexes[1:] {
		found := method.SpareGroups.Get().(*astpsm.Groups)
		defer method.SpareGroups.Put(found)
		if err := index.Search(ctx, targets, found); err != nil {
			return nil, err
		}
		groups = append(groups, found)
	}
	return c.Cokriger.Predict(ctx, targets, groups)
}

// LeaveOneOut is asked for where the neighbourhood takes all of the value, which may not be all of the others.
func (c *cokriger) LeaveOneOut(ctx context.Context) (*ostkim.Result, error) {
	if c.problem.isGlobal() {
		return c.Cokriger.LeaveOneOut(ctx)
	}
	value := c.problem.Model.Variables[0].Set
	all := indices.Below(value.Len())
	var ofValue astpsm.Groups
	if err := c.indexes[0].Folds(all).Search(ctx, all, &ofValue); err != nil {
		return nil, err
	}
	return c.Predict(ctx, value.AsTargets(all), &ofValue)
}
