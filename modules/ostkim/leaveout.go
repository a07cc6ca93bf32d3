package ostkim

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/ostkim/internal/krige"
)

// LeaveOut predicts each tested observation without those of its fold. Fold has an entry for every observation.
//
// A Scattered solve for each fold would cost too much, so some observations near and far stand in for all. They follow
// the local mean where kriging from all the data returns to the global one, and so may flatter it. A few real solves,
// each without many folds at once, measure that difference and correct it. Where they would take too
// long, [Check] says so.
func (p *Predictor) LeaveOut(ctx context.Context, fold, tested []int32) (*Result, error) {
	const mostSeconds = 60
	result, err := p.solver.LeaveOut(ctx, fold, tested)
	s := p.solution
	if err != nil || s.iteration.Solver != Scattered {
		return (*Result)(result), err
	}
	roundOf, rounds := dealRounds(fold, tested)
	if s.iteration.Quick || float64(rounds)*s.solveSeconds() > mostSeconds {
		s.uncorrected.Store(true)
		return (*Result)(result), nil
	}
	standIns, err := p.solver.LeaveOut(ctx, roundOf, tested)
	for round := int32(0); round < rounds && err == nil; round++ {
		err = p.correct(ctx, result, standIns, roundOf, tested, round)
	}
	return (*Result)(result), err
}

// dealRounds returns each observation's round, or -1 where its fold is not tested. Folds are dealt in the order of
// the Set, which follows x, so that near ones seldom share a round.
func dealRounds(fold, tested []int32) (roundOf []int32, rounds int32) {
	const mostRounds = 8 // each leaves out about that share of the data at most
	turn := map[int32]int32{}
	for _, o := range tested {
		if _, isDealt := turn[fold[o]]; !isDealt {
			turn[fold[o]] = int32(len(turn))
		}
	}
	roundOf, hidden := make([]int32, len(fold)), 0
	for o, own := range fold {
		roundOf[o] = -1
		if dealt, isTested := turn[own]; isTested {
			roundOf[o] = dealt
			hidden++
		}
	}
	rounds = int32(min(len(turn), (mostRounds*hidden+len(fold)-1)/len(fold)))
	for o, dealt := range roundOf {
		if dealt >= 0 {
			roundOf[o] = dealt % rounds
		}
	}
	return roundOf, rounds
}

// correct adds what a solve without one round predicts beyond the stand-ins without it.
func (p *Predictor) correct(ctx context.Context, result, standIns *krige.Result, roundOf, tested []int32, round int32) error {
	const usualBudget = 10
	const tolerance = 1e-3 // the errors of cross-validation are far above this share of the range
	s := p.solution
	rest := slices.DeleteFunc(indices.Below(len(roundOf)), func(o int32) bool { return roundOf[o] == round })
	own := slices.DeleteFunc(indices.Below(len(tested)), func(i int32) bool { return roundOf[tested[i]] != round })
	if len(rest) < 2+len(s.set.Drift) {
		return nil // the stand-ins were all that there is
	}
	iteration := Iteration{Solver: Scattered, Tolerance: max(s.iteration.Tolerance, tolerance), Budget: usualBudget}
	solution, err := Solve(ctx, p.session, s.set.Subset(rest), s.model, Options{Mean: s.options.Mean, Memory: s.options.Memory}, iteration)
	if err != nil {
		return err
	}
	predictor, err := solution.Open(p.session)
	if err != nil {
		return err
	}
	defer predictor.Close()
	solved, err := predictor.Predict(ctx, s.set.AsTargets(indices.Pick(tested, own)))
	if Unsettled(err) {
		s.uncorrected.Store(true)
		return nil
	}
	if err != nil {
		return err
	}
	for layer, predictions := range solved.Predictions {
		for j, i := range own {
			result.Predictions[layer][i] += predictions[j] - standIns.Predictions[layer][i]
		}
	}
	return nil
}
