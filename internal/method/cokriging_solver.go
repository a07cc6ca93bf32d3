package method

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/krige"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// cokriger adds the secondary variables to the neighbourhoods of the value. Whatever a validation hides of the value,
// they are searched whole.
type cokriger struct {
	*krige.Cokriger
	problem *cokrigingProblem
	indexes []*astpsm.Index // by variable
}

func newCokriger(p *cokrigingProblem, indexes []*astpsm.Index, session *host.Session, options ostkim.Options) (localKriger, error) {
	solver, err := krige.NewCokriger(session, p.Model.Sets(), p.Model.Structures, krige.Options(options))
	if err != nil {
		return nil, err
	}
	return &cokriger{solver, p, indexes}, nil
}

func (c *cokriger) Predict(ctx context.Context, targets *stdom.Targets, ofValue *astpsm.Groups) (*ostkim.Result, error) {
	groups := []*astpsm.Groups{ofValue}
	for _, index := range c.indexes[1:] {
		found := spareGroups.Get().(*astpsm.Groups)
		defer spareGroups.Put(found)
		if err := index.Search(ctx, targets, found); err != nil {
			return nil, err
		}
		groups = append(groups, found)
	}
	result, err := c.Cokriger.Predict(ctx, targets, groups)
	return (*ostkim.Result)(result), err
}

// LeaveOneOut is asked for where the neighbourhood takes all of the value, which may not be all of the others.
func (c *cokriger) LeaveOneOut(ctx context.Context) (*ostkim.Result, error) {
	if c.problem.isGlobal() {
		result, err := c.Cokriger.LeaveOneOut(ctx)
		return (*ostkim.Result)(result), err
	}
	value := c.problem.Model.Variables[0].Set
	all := indices.Below(value.Len())
	var ofValue astpsm.Groups
	if err := c.indexes[0].Folds(all).Search(ctx, all, &ofValue); err != nil {
		return nil, err
	}
	return c.Predict(ctx, value.AsTargets(all), &ofValue)
}
