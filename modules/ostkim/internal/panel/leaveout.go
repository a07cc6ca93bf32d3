package panel

import (
	"context"
	"errors"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/iterative"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

const (
	// Folds beyond the number of solves are left out together with others that lie far from them.
	fewestSolves, mostSolves = 10, 16
	affordableSeconds        = 4
	// The errors of cross-validation are far above this share of the range.
	leaveOutTolerance = 1e-3
)

// LeaveOut predicts each tested observation, as a point, from a solution without its fold. fold has one entry an
// observation. An observation without which nothing can be solved gets NaN, and counts as Singular.
func (p *Predictor) LeaveOut(ctx context.Context, fold, tested []int32) (*krige.Result, error) {
	s := p.solution
	// One window of the whole set shows whether the variance needs draws.
	if _, err := s.window(ctx, s.layout.windows/2, ignoreProgress); err != nil {
		return nil, err
	}
	seconds := float64(s.layout.windows) * windowSeconds(s.set, s.layout.steps())
	solves := min(mostSolves, max(fewestSolves, int(affordableSeconds/seconds)))
	groupOf := groupFolds(s.set, fold, tested, solves)
	members := make([][]int32, solves) // as positions in tested
	for i, observation := range tested {
		group := groupOf[fold[observation]]
		members[group] = append(members[group], int32(i))
	}
	parts := make([]*krige.Result, solves)
	running, ctx := errgroup.WithContext(ctx)
	running.SetLimit(min(2, max(1, s.options.Memory/4/s.layout.windowBytes)))
	for group, own := range members {
		if len(own) == 0 {
			continue
		}
		running.Go(func() (err error) {
			defer fault.Recover(&err)
			parts[group], err = p.predictFrom(ctx, outsideGroup(fold, groupOf, group), indices.Pick(tested, own))
			return err
		})
	}
	if err := running.Wait(); err != nil {
		return nil, err
	}
	result := s.newResult(len(tested))
	for group, part := range parts {
		if part != nil {
			copyInto(result, part, members[group])
		}
	}
	return result, nil
}

// outsideGroup returns the observations outside a group.
func outsideGroup(fold []int32, groupOf map[int32]int, group int) []int32 {
	rest, leftOut := make([]int32, 0, len(fold)), false
	for observation, own := range fold {
		if observation == 0 || own != fold[observation-1] {
			ownGroup, isTested := groupOf[own]
			leftOut = isTested && ownGroup == group
		}
		if !leftOut {
			rest = append(rest, int32(observation))
		}
	}
	return rest
}

func (p *Predictor) predictFrom(ctx context.Context, rest, tested []int32) (*krige.Result, error) {
	s := p.solution
	if len(rest) == 0 {
		return s.noResult(len(tested)), nil
	}
	o := s.options
	o.Block, o.Tolerance = false, max(o.Tolerance, leaveOutTolerance)
	part, err := newSolution(p.session, s.set.Subset(rest), s.covariance, o)
	if err != nil {
		return nil, err
	}
	part.axes = s.axes
	part.skipDraws = !s.tookDraws.Load()
	part.slabs.Budget, part.windows.Budget = 0, 0 // the points come in order of time
	result, err := (&Predictor{solution: part, session: p.session}).predictPoints(ctx, s.set.AsTargets(tested))
	if errors.Is(err, iterative.ErrDrift) {
		return s.noResult(len(tested)), nil
	}
	return result, err
}

func rowsOfResult(r *krige.Result) [][]float64 {
	return append(slices.Clone(r.Predictions), r.Variance, r.Correction)
}

func (s *Solution) noResult(targets int) *krige.Result {
	result := s.newResult(targets)
	result.Singular = targets
	for _, row := range rowsOfResult(result) {
		floats.AddConst(math.NaN(), row)
	}
	return result
}

func copyInto(result, part *krige.Result, positions []int32) {
	rows := rowsOfResult(result)
	for row, values := range rowsOfResult(part) {
		for i, v := range values {
			rows[row][positions[i]] = v
		}
	}
	result.Singular += part.Singular
	result.Redone += part.Redone
}
