package method

import (
	"context"
	"math"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/panel"
	"github.com/krigo/krigo/internal/scatter"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// iterationKind is a package that kriges from all the data without storing the matrix.
type iterationKind interface {
	// seconds is a rough cost, and infinite for a set or a model that it cannot serve.
	seconds(set *stdom.Set, m model.Model, o iterationOptions, places, times int) float64
	solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterationOptions) (solution, error)
}

var iterations = map[Solver]iterationKind{Panel: panelKind{}, Scattered: scatteredKind{}}

type iterationOptions struct {
	variance, nonlinear, block bool
	mean                       *float64
	tolerance                  float64
	memory                     int
	progress                   func(share float64)
}

func (p *krigingProblem) iterationOptions(group *fitting.Group) iterationOptions {
	return iterationOptions{
		variance: p.Variance, nonlinear: group.Nonlinear, block: p.Block != nil, mean: group.Mean, tolerance: p.Tolerance, memory: usableMemory(),
	}
}

// solution is the solved system of one group.
type solution interface {
	open(session *host.Session) (mapper, error)
	check() solutionCheck
}

type solutionCheck struct {
	iterations, checked int
	residual            float64 // as a share of the values' range
	varianceError       float64 // of the standard deviation, as a share of it
	onHost              bool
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

type panelKind struct{}

func (o iterationOptions) forPanel() panel.Options {
	return panel.Options{
		Variance: o.variance, Lognormal: o.nonlinear, Block: o.block, Mean: o.mean, Tolerance: o.tolerance, Memory: o.memory, Progress: o.progress,
	}
}

func (panelKind) seconds(set *stdom.Set, m model.Model, o iterationOptions, places, times int) float64 {
	if panel.Unsuited(set, m, o.forPanel()) != nil {
		return math.Inf(1)
	}
	return panel.Seconds(set, m, o.forPanel(), places, times)
}

func (panelKind) solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterationOptions) (solution, error) {
	solved, err := panel.Solve(ctx, session, set, m, o.forPanel())
	return panelSolution{solved}, err
}

type panelSolution struct{ *panel.Solution }

func (s panelSolution) open(session *host.Session) (mapper, error) { return s.Open(session) }

func (s panelSolution) check() solutionCheck {
	c := s.Check()
	return solutionCheck{iterations: c.Iterations, checked: c.Checked, residual: c.Residual, varianceError: c.VarianceError, onHost: c.SolvedOnHost}
}

type scatteredKind struct{}

func (o iterationOptions) forScatter() scatter.Options { return scatter.Options(o.forPanel()) }

func (scatteredKind) seconds(set *stdom.Set, m model.Model, o iterationOptions, places, times int) float64 {
	if scatter.Unsuited(set, m, o.forScatter()) != nil {
		return math.Inf(1)
	}
	return scatter.Seconds(set, m, o.forScatter(), places, times)
}

func (scatteredKind) solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterationOptions) (solution, error) {
	solved, err := scatter.Solve(ctx, session, set, m, o.forScatter())
	return scatteredSolution{solved}, err
}

type scatteredSolution struct{ *scatter.Solution }

func (s scatteredSolution) open(session *host.Session) (mapper, error) { return s.Open(session) }

func (s scatteredSolution) check() solutionCheck {
	c := s.Check()
	return solutionCheck{iterations: c.Iterations, checked: c.Checked, residual: c.Residual, onHost: c.Redone}
}
