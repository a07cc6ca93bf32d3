package scatter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Unsuited returns nil, or why a set cannot be served.
func Unsuited(set *stdom.Set, m model.Model, o iterative.Options) error {
	if err := krige.Check(set, m, o.Mean); err != nil {
		return err
	}
	o = o.WithDefaults()
	need := bytesFor(set, o)
	switch {
	case set.Len() < 2+len(set.Drift):
		return errors.New("there are too few observations")
	case need > o.Memory:
		return fmt.Errorf("%d observations need about %d MB, and there are %d MB", set.Len(), need>>20, o.Memory>>20)
	}
	return nil
}

// Solution serves every device of a process. Its parts are made when they are first needed.
type Solution struct {
	*problem
	session     *host.Session
	aggregation func() *aggregation
	counts      func() (counts, error)

	mutex         sync.Mutex // held throughout the solve
	dual          *dual
	err           error
	varianceError float64 // known with the counts
}

// Solve prepares a set. The first prediction runs the iteration, on this session, which must stay open until then;
// LeaveOut does without it.
func Solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options) (*Solution, error) {
	if err := cmp.Or(Unsuited(set, m, o), ctx.Err()); err != nil {
		return nil, err
	}
	s := &Solution{problem: newProblem(set, m, o.WithDefaults()), session: session}
	s.aggregation = sync.OnceValue(s.newAggregation)
	s.counts = sync.OnceValues(func() (counts, error) {
		c, varianceError, err := s.tryCounts(s.aggregation())
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.varianceError = varianceError
		return c, err
	})
	return s, nil
}

// iterateOnce runs the iteration, unless it has run.
func (s *Solution) iterateOnce(ctx context.Context) error {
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

// Check reports on the solve. It is zero until the first prediction.
func (s *Solution) Check() iterative.Check {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.dual == nil {
		return iterative.Check{}
	}
	check := s.dual.check
	check.VarianceError = s.varianceError
	return check
}
