package ostkim

import (
	"context"
	"errors"
)

// ErrOverBudget is an iteration that was given up, since it would take longer than [Iteration.Budget].
var ErrOverBudget = errors.New("kriging from all the data settles too slowly")

// budget ends an iteration whose first steps show that it needs too many. A nil budget has no limit.
type budget struct {
	allowed float64 // steps
	steps   int
	spent   context.Context
	spend   context.CancelFunc
}

// newBudget allows so many times the steps of a usual solve, and always twice as many.
func newBudget(usualSolves float64) *budget {
	const usualSteps, fewestSolves = 15, 2
	b := &budget{allowed: usualSteps * max(usualSolves, fewestSolves)}
	b.spent, b.spend = context.WithCancel(context.Background())
	return b
}

// counting returns a listener for each step's progress, which passes it on.
func (b *budget) counting(listener func(share float64)) func(share float64) {
	const fewestToJudge, prepared = 6, 0.1
	return func(share float64) {
		b.steps++
		if projected := float64(b.steps) * (1 - prepared) / (share - prepared); b.steps >= fewestToJudge && share < 1 && !(projected <= b.allowed) {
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
