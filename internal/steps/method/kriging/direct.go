package kriging

import (
	"context"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// directSolver searches once for all the layers that measure distance alike, and factorises each neighbourhood's system once for each model.
type directSolver struct {
	part    *Part
	indexes []*astpsm.Index // one a group; neighbours in the list may share theirs
	open    func(*fitting.Group) (localKriger, error)
	opened  method.Lazy[[]localKriger] // one a group
	opening sync.WaitGroup
}

// localKriger is an ostkim.Kriger, or one that adds secondary variables.
type localKriger interface {
	Predict(ctx context.Context, targets *stdom.Targets, groups *astpsm.Groups) (*ostkim.Result, error)
	LeaveOneOut(ctx context.Context) (*ostkim.Result, error)
	Close()
}

func newDirectSolver(p *Problem, part *Part, indexes []*astpsm.Index, session *host.Session) *directSolver {
	return newDirectSolverOf(part, indexes, func(group *fitting.Group) (localKriger, error) {
		return ostkim.New(session, group.Of(part.Set), group.Model, p.options(group))
	})
}

func (p *Problem) options(group *fitting.Group) ostkim.Options {
	return ostkim.Options{Variance: p.Variance, Lognormal: group.Nonlinear && !p.ScoresOnly, Block: p.Block != nil, Memory: memory.Usable(), Mean: group.Mean}
}

func newDirectSolverOf(part *Part, indexes []*astpsm.Index, open func(*fitting.Group) (localKriger, error)) *directSolver {
	s := &directSolver{part: part, indexes: indexes, open: open}
	// The kernels are built during the first search. A later call meets any error again.
	s.opening.Go(func() { _, _ = s.krigers(context.Background()) })
	return s
}

func (s *directSolver) krigers(ctx context.Context) ([]localKriger, error) {
	return s.opened.Get(ctx, func() (krigers []localKriger, err error) {
		defer fault.Recover(&err)
		for group := range s.part.Groups {
			kriger, err := s.open(&s.part.Groups[group])
			if err != nil {
				closeEach(krigers)
				return nil, err
			}
			krigers = append(krigers, kriger)
		}
		return krigers, nil
	})
}

func (s *directSolver) Close() {
	s.opening.Wait()
	closeEach(s.opened.Value)
}

func closeEach[T interface{ Close() }](all []T) {
	for _, one := range all {
		one.Close()
	}
}

// estimate kriges some targets under every model. Search finds their neighbourhoods for a group.
func (s *directSolver) estimate(ctx context.Context, targets *stdom.Targets, tally *tile.Tally,
	search func(group int, found *astpsm.Groups) error) (layers []Estimate, err error) {
	found := method.SpareGroups.Get().(*astpsm.Groups)
	defer method.SpareGroups.Put(found)
	for group, index := range s.indexes {
		if group == 0 || index != s.indexes[group-1] {
			if err := search(group, found); err != nil {
				return nil, method.WithCure(err)
			}
		}
		krigers, err := s.krigers(ctx)
		if err != nil {
			return nil, method.WithCure(err)
		}
		result, err := krigers[group].Predict(ctx, targets, found)
		if err != nil {
			return nil, method.WithCure(err)
		}
		tally.Count(method.CountTooFew, len(result.Predictions)*method.Ungrouped(found, targets.Len()))
		layers = appendEstimates(layers, result, tally)
	}
	return layers, nil
}

func (s *directSolver) Predict(ctx context.Context, targets *method.Placed, tally *tile.Tally) (steps [][]Estimate, err error) {
	for step := range targets.Steps {
		then := &targets.AtStep(step).Targets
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

func (s *directSolver) LeaveOut(ctx context.Context, folds *method.Folds, tally *tile.Tally, record func([]int32, []Estimate)) error {
	set := s.part.Set
	global := method.TakesAll(s.part.Rule, set)
	if global && folds.Single && set.Len() > max(1, s.part.Rule.Min) {
		return s.leaveEachOut(ctx, tally, record)
	}
	searches := map[*astpsm.Index]*astpsm.Folds{}
	for _, index := range slices.Compact(slices.Clone(s.indexes)) {
		searches[index] = index.Folds(folds.Of)
	}
	return folds.InBatches(ctx, set, global, tally, func(ctx context.Context, observations []int32, tally *tile.Tally) error {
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
func (s *directSolver) leaveEachOut(ctx context.Context, tally *tile.Tally, record func([]int32, []Estimate)) error {
	krigers, err := s.krigers(ctx)
	if err != nil {
		return method.WithCure(err)
	}
	var layers []Estimate
	for _, kriger := range krigers {
		result, err := kriger.LeaveOneOut(ctx)
		if err != nil {
			return method.WithCure(err)
		}
		layers = appendEstimates(layers, result, tally)
	}
	record(indices.Below(s.part.Set.Len()), layers)
	return nil
}
