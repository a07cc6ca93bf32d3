package ostkim

import (
	"context"
	"sync/atomic"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/ostkim/internal/panel"
	"github.com/krigo/krigo/modules/ostkim/internal/scatter"
	"github.com/krigo/krigo/modules/stdom"
)

// Solver names a way to solve kriging systems.
type Solver string

// The solvers. The last two take all the observations, and iterate.
const (
	Direct    Solver = ""          // factorises the system of each neighbourhood
	Panel     Solver = "panel"     // for stations over time
	Scattered Solver = "scattered" // for any places and times
)

// DefaultTolerance is far below what a map shows.
const DefaultTolerance = iterative.DefaultTolerance

// Iteration says how [Solve] iterates.
type Iteration struct {
	Solver    Solver              // Panel or Scattered
	Tolerance float64             // the error allowed, as a share of a layer's range; 0 means DefaultTolerance
	Progress  func(share float64) // hears how much of the solve is done, from 0 to 1; may be nil

	// Budget, if above 0, is about the most seconds on two cores that a Scattered solve may take. It is judged from
	// the progress of the first steps and not by a clock, so that every machine gives up alike.
	Budget float64
	// Quick has a Scattered [Predictor.LeaveOut] make no solves.
	Quick bool
}

func (it Iteration) with(o Options) iterative.Options {
	return iterative.Options{
		Variance: o.Variance, Lognormal: o.Lognormal, Block: o.Block, Mean: o.Mean, Memory: o.Memory,
		Tolerance: it.Tolerance, Progress: it.Progress,
	}
}

// Check tells how well a Solution agrees with exact sums, as far as it has been computed.
type Check = iterative.Check

// Solution is the kriging system of all of a Set's observations. It serves every device of a process.
type Solution struct {
	set       *stdom.Set // with the model's noise
	model     model.Model
	options   Options
	iteration Iteration

	uncorrected atomic.Bool // see Check.StandIns
	budget      *budget     // nil for none
	open        func(*host.Session) (tilePredictor, error)
	check       func() Check
}

// Solve kriges from all the observations without storing their matrix. Part of the work waits for the first
// prediction, so the session must stay open until then.
func Solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, options Options, iteration Iteration) (*Solution, error) {
	s := &Solution{set: set.WithNoise(m.Noise), model: m, options: options, iteration: iteration}
	s.model.Noise = 0
	settings := iteration.with(options)
	switch iteration.Solver {
	case Panel:
		solved, err := panel.Solve(ctx, session, s.set, s.model, settings)
		if err != nil {
			return nil, err
		}
		s.open, s.check = func(on *host.Session) (tilePredictor, error) { return solved.Open(on) }, solved.Check
	case Scattered:
		if iteration.Budget > 0 {
			s.budget = newBudget(iteration.Budget/s.solveSeconds(), s.isNoiseless())
			settings.Progress = s.budget.counting(settings.Progress)
		}
		solved, err := scatter.Solve(ctx, session, s.set, s.model, settings)
		if err != nil {
			return nil, err
		}
		s.open, s.check = func(on *host.Session) (tilePredictor, error) { return solved.Open(on) }, solved.Check
	default:
		return nil, fault.Inputf("this krigo has no iterative solver %q; if a checkpoint names it, install a newer krigo", iteration.Solver)
	}
	return s, nil
}

// solveSeconds is the cost of a Scattered solve that settles as they usually do.
func (s *Solution) solveSeconds() float64 {
	return scatter.Seconds(s.set, s.model, iterative.Options{}, 0, 1)
}

// Check may change with each prediction, since a long series is solved as its times come up.
func (s *Solution) Check() Check {
	check := s.check()
	check.StandIns = s.uncorrected.Load()
	return check
}

// Open puts the Solution on a device. The caller must close the Predictor.
func (s *Solution) Open(session *host.Session) (*Predictor, error) {
	solver, err := s.open(session)
	if err != nil {
		return nil, err
	}
	return &Predictor{solution: s, session: session, solver: solver}, nil
}

// Predictor is a Solution on one device. Its variances are approximate; see [Check].
type Predictor struct {
	solution *Solution
	session  *host.Session
	solver   tilePredictor
}

type tilePredictor interface {
	Predict(ctx context.Context, targets *stdom.Targets) (*krige.Result, error)
	LeaveOut(ctx context.Context, fold, tested []int32) (*krige.Result, error)
	Close()
}

// Close frees the device's memory.
func (p *Predictor) Close() { p.solver.Close() }

// Predict kriges some targets.
func (p *Predictor) Predict(ctx context.Context, targets *stdom.Targets) (*Result, error) {
	ctx, done := p.solution.budget.watch(ctx)
	result, err := p.solver.Predict(ctx, targets)
	return (*Result)(result), done(err)
}

// PredictTimes kriges the same places at each of the times. Under Panel that is quicker than a call for each.
func (p *Predictor) PredictTimes(ctx context.Context, places *stdom.Targets, times []float64) (results []*Result, err error) {
	if series, isPanel := p.solver.(*panel.Predictor); isPanel && len(times) > 1 {
		solved, err := series.PredictTimes(ctx, places, times)
		for _, result := range solved {
			results = append(results, (*Result)(result))
		}
		return results, err
	}
	for _, time := range times {
		then := *places
		then.Time = time
		result, err := p.Predict(ctx, &then)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}
