package method

import (
	"context"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// directSolver searches once for all the layers, and factorises each neighbourhood's system once for each model.
type directSolver struct {
	part    *krigingPart
	index   *astpsm.Index
	krigers func() ([]*ostkim.Kriger, error) // one a group
}

func newDirectSolver(p *krigingProblem, part *krigingPart, index *astpsm.Index, session *host.Session) *directSolver {
	s := &directSolver{part: part, index: index}
	s.krigers = sync.OnceValues(func() (krigers []*ostkim.Kriger, err error) {
		defer fault.Recover(&err)
		for _, group := range part.Groups {
			options := ostkim.Options{Variance: p.Variance, Lognormal: group.Nonlinear, Block: p.Block != nil, Memory: usableMemory()}
			kriger, err := ostkim.New(session, group.Of(part.Set), group.Model, options)
			if err != nil {
				return krigers, err
			}
			krigers = append(krigers, kriger)
		}
		return krigers, nil
	})
	go s.krigers() //nolint:errcheck // builds the kernels during the first search; each later call gets the error
	return s
}

func (s *directSolver) close() {
	krigers, _ := s.krigers()
	for _, kriger := range krigers {
		kriger.Close()
	}
}

// estimate runs every Kriger.
func (s *directSolver) estimate(tally *tile.Tally, run func(*ostkim.Kriger) (*ostkim.Result, error)) ([]estimate, error) {
	krigers, err := s.krigers()
	if err != nil {
		return nil, err
	}
	var layers []estimate
	for _, kriger := range krigers {
		result, err := run(kriger)
		if err != nil {
			return nil, err
		}
		layers = appendEstimates(layers, result, tally)
	}
	return layers, nil
}

func (s *directSolver) estimateGroups(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups, tally *tile.Tally) ([]estimate, error) {
	tally.Count(countTooFew, len(s.part.Set.Layers)*ungrouped(groups, targets.Len()))
	return s.estimate(tally, func(kriger *ostkim.Kriger) (*ostkim.Result, error) { return kriger.Predict(ctx, targets, groups) })
}

func (s *directSolver) predict(ctx context.Context, targets *placed, tally *tile.Tally) (steps [][]estimate, err error) {
	groups := spareGroups.Get().(*astpsm.Groups)
	defer spareGroups.Put(groups)
	for step := range targets.steps {
		then := &targets.at(step).Targets
		if err := s.index.Search(ctx, then, groups); err != nil {
			return nil, err
		}
		layers, err := s.estimateGroups(ctx, then, groups, tally)
		if err != nil {
			return nil, err
		}
		steps = append(steps, layers)
	}
	return steps, nil
}

func (s *directSolver) leaveOut(ctx context.Context, folds *Folds, tally *tile.Tally, record func([]int32, []estimate)) error {
	set := s.part.Set
	global := takesAll(s.part.Rule, set)
	if global && folds.Single && set.Len() > max(1, s.part.Rule.Min) {
		layers, err := s.estimate(tally, func(kriger *ostkim.Kriger) (*ostkim.Result, error) { return kriger.LeaveOneOut(ctx) })
		if err == nil {
			record(indices.Below(set.Len()), layers)
		}
		return err
	}
	search := s.index.Folds(folds.Of)
	return folds.inBatches(ctx, set, global, tally, func(ctx context.Context, observations []int32, tally *tile.Tally) error {
		var groups astpsm.Groups
		if err := search.Search(ctx, observations, &groups); err != nil {
			return err
		}
		layers, err := s.estimateGroups(ctx, set.AsTargets(observations), &groups, tally)
		if err == nil {
			record(observations, layers)
		}
		return err
	})
}
