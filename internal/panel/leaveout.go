package panel

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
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
func (p *Predictor) LeaveOut(ctx context.Context, fold, tested []int32) (*ostkim.Result, error) {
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
	parts := make([]*ostkim.Result, solves)
	running, ctx := errgroup.WithContext(ctx)
	running.SetLimit(min(2, max(1, s.options.Memory/4/s.layout.windowBytes)))
	for group, own := range members {
		if len(own) == 0 {
			continue
		}
		running.Go(func() (err error) {
			defer fault.Recover(&err)
			parts[group], err = p.predictFrom(ctx, without(fold, groupOf, group), indices.Pick(tested, own))
			return err
		})
	}
	if err := running.Wait(); err != nil {
		return nil, err
	}
	result := s.newResult(len(tested))
	for group, part := range parts {
		if part != nil {
			scatter(result, part, members[group])
		}
	}
	return result, nil
}

// without returns the observations outside a group.
func without(fold []int32, groupOf map[int32]int, group int) []int32 {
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

func (p *Predictor) predictFrom(ctx context.Context, rest, tested []int32) (*ostkim.Result, error) {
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
	part.skipDraws = s.Check().Draws == 0
	part.slabs.budget, part.windows.budget = 0, 0 // the points come in order of time
	result, err := (&Predictor{solution: part, session: p.session}).predictPoints(ctx, s.set.AsTargets(tested))
	if errors.Is(err, ErrDrift) {
		return s.noResult(len(tested)), nil
	}
	return result, err
}

func rowsOfResult(r *ostkim.Result) [][]float64 {
	return append(slices.Clone(r.Predictions), r.Variance, r.Correction)
}

func (s *Solution) noResult(targets int) *ostkim.Result {
	result := s.newResult(targets)
	result.Singular = targets
	for _, row := range rowsOfResult(result) {
		floats.AddConst(math.NaN(), row)
	}
	return result
}

func scatter(result, part *ostkim.Result, positions []int32) {
	rows := rowsOfResult(result)
	for row, values := range rowsOfResult(part) {
		for i, v := range values {
			rows[row][positions[i]] = v
		}
	}
	result.Singular += part.Singular
	result.Redone += part.Redone
}

// groupFolds deals the folds that are tested into groups, so that neighbours in space or in time seldom share one.
func groupFolds(set *stdom.Set, fold, tested []int32, groups int) map[int32]int {
	type extent struct {
		station, step              int32
		manyStations, severalSteps bool
	}
	extents := map[int32]*extent{}
	var folds []int32
	for _, observation := range tested {
		if own := fold[observation]; extents[own] == nil {
			extents[own] = &extent{station: set.Station[observation], step: set.Step[observation]}
			folds = append(folds, own)
		}
	}
	for observation, own := range fold {
		if e := extents[own]; e != nil {
			e.manyStations = e.manyStations || e.station != set.Station[observation]
			e.severalSteps = e.severalSteps || e.step != set.Step[observation]
		}
	}
	rank := spatialRanks(set.Sites)
	slices.SortStableFunc(folds, func(a, b int32) int { return cmp.Compare(rank[extents[a].station], rank[extents[b].station]) })
	groupOf := make(map[int32]int, len(folds))
	for i, own := range folds {
		e := extents[own]
		_, turn := math.Modf(float64(e.step) * math.Phi) // steps that are close get turns that are not
		switch {
		case len(folds) <= groups || e.severalSteps:
			groupOf[own] = i % groups
		case e.manyStations:
			groupOf[own] = int(e.step) % groups
		default:
			groupOf[own] = (rank[e.station] + int(turn*float64(groups))) % groups
		}
	}
	return groupOf
}

// spatialRanks numbers the stations by halving them across their longer side again and again, which gives
// neighbours close numbers.
func spatialRanks(sites stdom.Points) []int {
	var halve func(stations []int32)
	halve = func(stations []int32) {
		if len(stations) <= 2 {
			return
		}
		along := sites.X
		x, y := indices.Pick(sites.X, stations), indices.Pick(sites.Y, stations)
		if slices.Max(y)-slices.Min(y) > slices.Max(x)-slices.Min(x) {
			along = sites.Y
		}
		slices.SortStableFunc(stations, func(a, b int32) int { return cmp.Compare(along[a], along[b]) })
		halve(stations[:len(stations)/2])
		halve(stations[len(stations)/2:])
	}
	order, rank := indices.Below(sites.Len()), make([]int, sites.Len())
	halve(order)
	for i, station := range order {
		rank[station] = i
	}
	return rank
}
