package kriging

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/ostkim"
)

// iteration is a part's solutions from all its data, one a group. The first device to need them solves them, and all
// the devices of the process share them.
type iteration struct {
	problem   *Problem
	part      *Part
	log       *notes.Log
	solutions method.Lazy[[]*ostkim.Solution]
}

func newIteration(p *Problem, part *Part, log *notes.Log) *iteration {
	return &iteration{problem: p, part: part, log: log}
}

func (it *iteration) solve(ctx context.Context, session *host.Session) (solutions []*ostkim.Solution, err error) {
	if it.part.solved != nil {
		return it.part.solved, nil
	}
	for i, group := range it.part.Groups {
		how := ostkim.Iteration{Solver: it.part.Choice.Solver, Tolerance: it.problem.Tolerance, Budget: it.problem.budget, Quick: it.problem.isTrial}
		how.Progress = func(share float64) { it.log.Solving((float64(i) + share) / float64(len(it.part.Groups))) }
		solved, err := ostkim.Solve(ctx, session, group.Of(it.part.Set), group.Model, it.problem.options(&group), how)
		if err != nil {
			return nil, method.WithCure(err)
		}
		solutions = append(solutions, solved)
	}
	return solutions, nil
}

// iterativeSolver is an iteration on one device.
type iterativeSolver struct {
	*iteration
	session    *host.Session
	predictors method.Lazy[[]*ostkim.Predictor]
}

func (s *iterativeSolver) open(ctx context.Context) ([]*ostkim.Predictor, error) {
	return s.predictors.Get(ctx, func() (predictors []*ostkim.Predictor, err error) {
		solutions, err := s.solutions.Get(ctx, func() ([]*ostkim.Solution, error) { return s.solve(ctx, s.session) })
		if err != nil {
			return nil, err
		}
		for _, solved := range solutions {
			m, err := solved.Open(s.session)
			if err != nil {
				closeEach(predictors)
				return nil, err
			}
			predictors = append(predictors, m)
		}
		return predictors, nil
	})
}

func (s *iterativeSolver) Close() { closeEach(s.predictors.Value) }

func (s *iterativeSolver) Predict(ctx context.Context, targets *method.Placed, tally *tile.Tally) ([][]Estimate, error) {
	predictors, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	steps := make([][]Estimate, len(targets.Steps))
	for _, m := range predictors {
		results, err := m.PredictTimes(ctx, &targets.Targets, targets.Steps)
		if err != nil {
			return nil, method.WithCure(err)
		}
		for step, result := range results {
			steps[step] = appendEstimates(steps[step], result, tally)
		}
	}
	s.countChecks(tally)
	return steps, nil
}

func (s *iterativeSolver) LeaveOut(ctx context.Context, folds *method.Folds, tally *tile.Tally, record func([]int32, []Estimate)) error {
	predictors, err := s.open(ctx)
	if err != nil {
		return err
	}
	var layers []Estimate
	for _, m := range predictors {
		result, err := m.LeaveOut(ctx, folds.Of, folds.Tested)
		if err != nil {
			return method.WithCure(err)
		}
		layers = appendEstimates(layers, result, tally)
	}
	record(folds.Tested, layers)
	if slices.ContainsFunc(s.solutions.Value, func(solved *ostkim.Solution) bool { return solved.Check().StandIns }) {
		tally.Notice("solving again without each fold would take too long, so neighbours near and far stand in for all the data")
	}
	return nil
}

// The maxima that a solve by iteration adds to a tile.Tally. Checkpoints store these names.
const (
	mostIterations     = "iterations"
	worstResidual      = "worst residual"
	residualsChecked   = "residuals checked"
	worstVarianceError = "worst error of a standard deviation"
	solvedOnHost       = "solved on the host"
)

// countChecks follows each prediction, since a long series is solved as its times come up.
func (s *iterativeSolver) countChecks(tally *tile.Tally) {
	for _, solved := range s.solutions.Value {
		check := solved.Check()
		tally.Raise(mostIterations, float64(check.Iterations))
		tally.Raise(worstResidual, check.Residual)
		tally.Raise(residualsChecked, float64(check.Checked))
		tally.Raise(worstVarianceError, check.VarianceError)
		if check.SolvedOnHost {
			tally.Raise(solvedOnHost, 1)
		}
	}
}

func (p *Problem) AccountForIteration(tally tile.Tally, log *notes.Log) {
	const promisedVarianceError = 0.05
	most := tally.Maxima
	if _, iterated := most[mostIterations]; !iterated {
		return
	}
	log.Noticef("solved from all the data in %s: the worst residual of %.0f checked against exact sums is %.2g of the range, with a tolerance of %g",
		spelling.Count(int(most[mostIterations]), "iteration"), most[residualsChecked], most[worstResidual], p.Tolerance)
	if most[solvedOnHost] > 0 {
		log.Notice("the solve needed more than single precision, and the host did it in double")
	}
	if p.Variance && most[worstVarianceError] > promisedVarianceError {
		log.Warnf("the approximate standard deviations may be off by %.0f%%; a count in neighbours.stations gives a local map with an exact variance",
			100*most[worstVarianceError])
	}
}
