package method

import (
	"context"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/iterative"
	"github.com/krigo/krigo/internal/panel"
	"github.com/krigo/krigo/internal/scatter"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// iterationKind is a package that kriges from all the data without storing the matrix.
type iterationKind struct {
	unsuited func(*stdom.Set, model.Model, iterative.Options) error
	cost     func(set *stdom.Set, m model.Model, o iterative.Options, places, times int) float64
	solve    func(context.Context, *host.Session, *stdom.Set, model.Model, iterative.Options) (solution, error)
}

var iterations = map[Solver]iterationKind{
	Panel:     {panel.Unsuited, panel.Seconds, solvePanel},
	Scattered: {scatter.Unsuited, scatter.Seconds, solveScattered},
}

// seconds is a rough cost, and infinite for a set or a model that the kind cannot serve.
func (k iterationKind) seconds(set *stdom.Set, m model.Model, o iterative.Options, places, times int) float64 {
	if k.unsuited(set, m, o) != nil {
		return math.Inf(1)
	}
	return k.cost(set, m, o, places, times)
}

func (p *krigingProblem) iterationOptions(group *fitting.Group) iterative.Options {
	return iterative.Options{
		Variance: p.Variance, Lognormal: group.Nonlinear, Block: p.Block != nil, Mean: group.Mean, Tolerance: p.Tolerance, Memory: usableMemory(),
	}
}

// solution is the solved system of one group.
type solution struct {
	open  func(*host.Session) (mapper, error)
	check func() iterative.Check
}

func solvePanel(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options) (solution, error) {
	solved, err := panel.Solve(ctx, session, set, m, o)
	return solution{func(on *host.Session) (mapper, error) { return solved.Open(on) }, solved.Check}, err
}

func solveScattered(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options) (solution, error) {
	solved, err := scatter.Solve(ctx, session, set, m, o)
	return solution{func(on *host.Session) (mapper, error) { return solved.Open(on) }, solved.Check}, err
}

// mapper is a solution on one device.
type mapper interface {
	Predict(ctx context.Context, targets *stdom.Targets) (*ostkim.Result, error)
	LeaveOut(ctx context.Context, fold, tested []int32) (*ostkim.Result, error)
	Close()
}

// seriesMapper is a mapper that is quicker with many times at once.
type seriesMapper interface {
	PredictTimes(ctx context.Context, places *stdom.Targets, times []float64) ([]*ostkim.Result, error)
}
