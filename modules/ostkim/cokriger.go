package ostkim

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Cokriger predicts a value from its own observations and those of secondary variables, by ordinary cokriging.
type Cokriger struct {
	solver *krige.Cokriger
}

// NewCokriger takes one Set of one layer for each variable, the value first, all in one Frame. The caller must close it.
func NewCokriger(session *host.Session, sets []*stdom.Set, m model.Coregionalisation, options Options) (*Cokriger, error) {
	solver, err := krige.NewCokriger(session, sets, m, krige.Options(options))
	if err != nil {
		return nil, err
	}
	return &Cokriger{solver: solver}, nil
}

// Close frees the device's memory.
func (c *Cokriger) Close() { c.solver.Close() }

// Predict takes each variable's groups, from a search of its own Set. A target needs observations of the value;
// a secondary variable that has none for it is left out.
func (c *Cokriger) Predict(ctx context.Context, targets *stdom.Targets, groups []*astpsm.Groups) (*Result, error) {
	result, err := c.solver.Predict(ctx, targets, groups)
	return (*Result)(result), err
}

// LeaveOneOut predicts each observation of the value from all its others and all secondary data.
func (c *Cokriger) LeaveOneOut(ctx context.Context) (*Result, error) {
	result, err := c.solver.LeaveOneOut(ctx)
	return (*Result)(result), err
}
