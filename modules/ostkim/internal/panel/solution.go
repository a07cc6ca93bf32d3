package panel

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/cache"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
	"github.com/krigo/krigo/modules/stdom"
)

// Solution is a set's kriging system, solved for all places and times.
type Solution struct {
	session       *host.Session
	set           *stdom.Set
	covariance    *covariance
	options       iterative.Options
	layout        *layout
	layers, drift []krige.Scaling
	skipDraws     bool        // the variance is known to need none
	tookDraws     atomic.Bool // some window's variance needed them

	axes    *cache.Cache[string, *axis] // shared with the solutions of cross-validation
	windows cache.Cache[int, *window]
	slabs   cache.Cache[string, *slab]

	mutex sync.Mutex
	check iterative.Check
}

// Solve solves a set that is not Unsuited. The windows of a long series are solved when a prediction first needs
// them, so the session must stay open for as long as the Solution is used.
func Solve(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model, o iterative.Options) (*Solution, error) {
	if err := unsuitedModel(set, &m, o); err != nil {
		return nil, err
	}
	s, err := newSolution(session, set, newCovariance(&m), o.WithDefaults())
	if err != nil {
		return nil, err
	}
	if s.layout.windows == 1 {
		if _, err := s.window(ctx, 0, s.options.Progress); err != nil {
			return nil, err
		}
	}
	s.options.Progress(1)
	return s, nil
}

func ignoreProgress(float64) {}

func newSolution(session *host.Session, set *stdom.Set, c *covariance, o iterative.Options) (*Solution, error) {
	l, err := newLayout(set, o)
	if err != nil {
		return nil, err
	}
	s := &Solution{session: session, set: set, covariance: c, options: o, layout: l}
	s.layers, s.drift = iterative.ScalingsOf(set.Values, o.Mean), iterative.ScalingsOf(set.Drift, nil)
	budget := min(o.Memory/8, 192<<20)
	s.axes = &cache.Cache[string, *axis]{Budget: budget / 4}
	s.windows.Budget, s.slabs.Budget = budget, budget
	return s, nil
}

// Check is complete once all predictions are made.
func (s *Solution) Check() iterative.Check {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.check
}

func (s *Solution) record(c iterative.Check) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.check.Iterations = max(s.check.Iterations, c.Iterations)
	s.check.Residual = max(s.check.Residual, c.Residual)
	s.check.VarianceError = max(s.check.VarianceError, c.VarianceError)
	s.check.Checked += c.Checked
	s.check.SolvedOnHost = s.check.SolvedOnHost || c.SolvedOnHost
}

func (s *Solution) window(ctx context.Context, number int, progress func(float64)) (*window, error) {
	return s.windows.Get(ctx, number, func() (*window, error) {
		w, err := s.newWindow(ctx, number)
		if err != nil {
			return nil, err
		}
		return w, w.solve(ctx, progress)
	})
}

// trendTerms counts the unknown coefficients of the mean: a constant, then the drift. With a known mean the
// constant serves only to take the covariance's excess away.
func (s *Solution) trendTerms() int {
	if s.options.Mean != nil && s.covariance.excess() == 0 {
		return 0
	}
	return 1 + len(s.drift)
}
