package scatter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stdom"
)

// Options say what is computed, and how closely.
type Options struct {
	Variance  bool
	Lognormal bool     // adds the Correction, and implies Variance
	Block     bool     // every Targets has the sides of its blocks
	Mean      *float64 // a known mean: simple kriging

	Tolerance float64             // the error allowed, as a share of a layer's range; 0 means 1e-4
	Memory    int                 // the most bytes to take; 0 for no limit
	Progress  func(share float64) // hears of the solve, from 0 to 1; may be nil
}

const defaultTolerance = 1e-4

// Check tells how the solve went. It is zero until the first prediction.
type Check struct {
	Iterations          int
	Residual            float64 // the worst against exact sums, as a share of the values' range
	Checked             int     // the observations at which those sums were taken
	ApproximateVariance bool
	Redone              bool // single precision could not reach the tolerance, so the host took over in double
}

// ConvergenceError says that the tolerance was not reached. A nugget, or a looser tolerance, is the cure.
type ConvergenceError struct {
	Iterations          int
	Residual, Tolerance float64 // shares of the values' range
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("kriging from all the data did not settle to %.2g of the values' range in %d iterations (the residual is %.2g)",
		e.Tolerance, e.Iterations, e.Residual)
}

// ErrDrift says that the system is singular because of its drift.
var ErrDrift = errors.New("a drift variable is constant, or a combination of the others")

// Unsuited returns nil, or why a set cannot be served.
func Unsuited(set *stdom.Set, m model.Model, o Options) error {
	if err := m.Validate(); err != nil {
		return err
	}
	switch need := bytesFor(set, o); {
	case (m.Type != model.Spatial) != set.Timed:
		return errors.New("the model and the data must both have times, or neither")
	case set.Len() < 2+len(set.Drift):
		return errors.New("there are too few observations")
	case o.Mean != nil && !variogram.Compile(&m).Bounded():
		return errors.New("a known mean needs a model with a sill")
	case o.Mean != nil && len(set.Drift) > 0:
		return errors.New("a known mean does not go with a drift")
	case o.Memory > 0 && need > o.Memory:
		return fmt.Errorf("%d observations need about %d MB, and there are %d MB", set.Len(), need>>20, o.Memory>>20)
	}
	return nil
}

// Solution serves every device of a process. Its parts are made when they are first needed.
type Solution struct {
	*problem
	session *host.Session
	survey  func() *survey
	counts  func() (counts, error)

	mutex sync.Mutex // held throughout the solve
	dual  *dual
	err   error
}

// Solve prepares a set. The first prediction runs the iteration, on this session, which must stay open until then;
// LeaveOut does without it.
func Solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o Options) (*Solution, error) {
	if err := cmp.Or(Unsuited(set, m, o), ctx.Err()); err != nil {
		return nil, err
	}
	o.Variance = o.Variance || o.Lognormal
	o.Tolerance = cmp.Or(o.Tolerance, defaultTolerance)
	s := &Solution{problem: newProblem(set, m, o), session: session}
	s.survey = sync.OnceValue(s.newSurvey)
	s.counts = sync.OnceValues(func() (counts, error) { return s.tryCounts(s.survey()) })
	return s, nil
}

// Iterate runs the iteration now, unless it has run.
func (s *Solution) Iterate(ctx context.Context) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.dual != nil || s.err != nil {
		return s.err
	}
	dual, err := s.solve(ctx, s.session)
	if ctx.Err() != nil {
		return ctx.Err() // another caller may try again
	}
	s.dual, s.err = dual, err
	return err
}

// Check reports on the solve.
func (s *Solution) Check() Check {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.dual == nil {
		return Check{}
	}
	check := s.dual.check
	check.ApproximateVariance = s.options.Variance && s.set.Len() > exactAtoms
	return check
}
