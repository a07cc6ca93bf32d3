package method

import (
	"context"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// directSolver searches once for all the layers that measure distance alike, and factorises each neighbourhood's system once for each model.
type directSolver struct {
	part    *krigingPart
	indexes []*astpsm.Index               // one a group; neighbours in the list may share theirs
	krigers func() ([]localKriger, error) // one a group
}

// localKriger is an ostkim.Kriger, or one that adds secondary variables.
type localKriger interface {
	Predict(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups) (*ostkim.Result, error)
	LeaveOneOut(ctx context.Context) (*ostkim.Result, error)
	Close()
}

func newDirectSolver(p *krigingProblem, part *krigingPart, indexes []*astpsm.Index, session *host.Session) *directSolver {
	return newDirectSolverOf(part, indexes, func(group *fitting.Group) (localKriger, error) {
		return ostkim.New(session, group.Of(part.Set), group.Model, p.directOptions(group))
	})
}

func (p *krigingProblem) directOptions(group *fitting.Group) ostkim.Options {
	return ostkim.Options{Variance: p.Variance, Lognormal: group.Nonlinear, Block: p.Block != nil, Memory: usableMemory(), Mean: group.Mean}
}

func newDirectSolverOf(part *krigingPart, indexes []*astpsm.Index, open func(*fitting.Group) (localKriger, error)) *directSolver {
	s := &directSolver{part: part, indexes: indexes}
	s.krigers = sync.OnceValues(func() (krigers []localKriger, err error) {
		defer fault.Recover(&err)
		for group := range part.Groups {
			kriger, err := open(&part.Groups[group])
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

// estimate kriges some targets under every model. Search finds their neighbourhoods for a group.
func (s *directSolver) estimate(ctx context.Context, targets *stdom.Targets, tally *tile.Tally,
	search func(group int, found *astpsm.Groups) error) (layers []estimate, err error) {
	found := spareGroups.Get().(*astpsm.Groups)
	defer spareGroups.Put(found)
	for group, index := range s.indexes {
		if group == 0 || index != s.indexes[group-1] {
			if err := search(group, found); err != nil {
				return nil, withCure(err)
			}
		}
		krigers, err := s.krigers()
		if err != nil {
			return nil, withCure(err)
		}
		result, err := krigers[group].Predict(ctx, targets, found)
		if err != nil {
			return nil, withCure(err)
		}
		tally.Count(countTooFew, len(result.Predictions)*ungrouped(found, targets.Len()))
		layers = appendEstimates(layers, result, tally)
	}
	return layers, nil
}

func (s *directSolver) predict(ctx context.Context, targets *placed, tally *tile.Tally) (steps [][]estimate, err error) {
	for step := range targets.steps {
		then := &targets.at(step).Targets
		layers, err := s.estimate(ctx, then, tally, func(group int, found *astpsm.Groups) error {
			return s.indexes[group].Search(ctx, then, found)
		})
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
		return s.leaveEachOut(ctx, tally, record)
	}
	searches := map[*astpsm.Index]*astpsm.Folds{}
	for _, index := range slices.Compact(slices.Clone(s.indexes)) {
		searches[index] = index.Folds(folds.Of)
	}
	return folds.inBatches(ctx, set, global, tally, func(ctx context.Context, observations []int32, tally *tile.Tally) error {
		layers, err := s.estimate(ctx, set.AsTargets(observations), tally, func(group int, found *astpsm.Groups) error {
			return searches[s.indexes[group]].Search(ctx, observations, found)
		})
		if err == nil {
			record(observations, layers)
		}
		return err
	})
}

// leaveEachOut gets all observations' predictions from one factorisation.
func (s *directSolver) leaveEachOut(ctx context.Context, tally *tile.Tally, record func([]int32, []estimate)) error {
	krigers, err := s.krigers()
	if err != nil {
		return withCure(err)
	}
	var layers []estimate
	for _, kriger := range krigers {
		result, err := kriger.LeaveOneOut(ctx)
		if err != nil {
			return withCure(err)
		}
		layers = appendEstimates(layers, result, tally)
	}
	record(indices.Below(s.part.Set.Len()), layers)
	return nil
}
