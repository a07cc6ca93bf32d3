package ostkim

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// ErrOverBudget is an iteration that was given up, since it would take longer than [Iteration.Budget].
var ErrOverBudget = errors.New("kriging from all the data settles too slowly")

// budget ends an iteration whose first steps show that it needs too many. A nil budget has no limit.
type budget struct {
	allowed       float64 // steps
	fewestToJudge int
	steps         int
	spent         context.Context
	spend         context.CancelFunc
}

// newBudget allows so many times the steps of a usual solve, and always several times. Values with next to no noise
// need far more accurate sums, so each of their steps counts for several.
func newBudget(usualSolves float64, isNoiseless bool) *budget {
	const usualSteps, fewestSolves, noiselessCost = 15, 10, 5
	b := &budget{allowed: usualSteps * max(usualSolves, fewestSolves), fewestToJudge: 2 * usualSteps}
	if isNoiseless {
		b.allowed, b.fewestToJudge = b.allowed/noiselessCost, b.fewestToJudge/noiselessCost
	}
	b.spent, b.spend = context.WithCancel(context.Background())
	return b
}

// isNoiseless reports a nugget and errors that are a tiny part of the values' variance.
func (s *Solution) isNoiseless() bool {
	const share = 1e-4
	own := slices.Concat(s.model.Space, s.model.Joint).Nugget() + floats.Sum(s.set.Noise)/float64(s.set.Len())
	return own < share*stat.PopVariance(s.set.Values[0], nil)
}

// counting returns a listener for each step's progress, which passes it on.
func (b *budget) counting(listener func(share float64)) func(share float64) {
	const prepared = 0.1
	return func(share float64) {
		b.steps++
		if projected := float64(b.steps) * (1 - prepared) / (share - prepared); b.steps >= b.fewestToJudge && share < 1 && !(projected <= b.allowed) {
			b.spend()
		}
		if listener != nil {
			listener(share)
		}
	}
}

// watch returns a context that ends with the budget, and a function that ends the watch and names that cause.
func (b *budget) watch(ctx context.Context) (context.Context, func(error) error) {
	if b == nil {
		return ctx, func(err error) error { return err }
	}
	watched, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(b.spent, cancel)
	return watched, func(err error) error {
		stop()
		cancel()
		if ctx.Err() == nil && b.spent.Err() != nil {
			return ErrOverBudget
		}
		return err
	}
}

// Unsettled reports whether an error says that a solver could not finish, where another may.
func Unsettled(err error) bool {
	_, diverged := errors.AsType[*ConvergenceError](err)
	return diverged || errors.Is(err, ErrOverBudget) || errors.Is(err, ErrSingularPanel)
}
