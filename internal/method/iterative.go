package method

import (
	"context"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/spelling"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/ostkim"
)

// iteration is a part's solutions from all its data, one a group. The first device to need them solves them, and all
// the devices of the process share them.
type iteration struct {
	problem   *krigingProblem
	part      *krigingPart
	log       *notes.Log
	solutions lazy[[]solution]
}

func newIteration(p *krigingProblem, part *krigingPart, log *notes.Log) *iteration {
	return &iteration{problem: p, part: part, log: log}
}

func (it *iteration) solve(ctx context.Context, session *host.Session) (solutions []solution, err error) {
	kind, known := iterations[it.part.Choice.Solver]
	if !known {
		return nil, fault.Inputf("the checkpoint needs the solver %q, which this krigo lacks; install a newer one", it.part.Choice.Solver)
	}
	for i, group := range it.part.Groups {
		options := it.problem.iterationOptions(&group)
		options.Progress = func(share float64) { it.log.Solving((float64(i) + share) / float64(len(it.part.Groups))) }
		solved, err := kind.solve(ctx, session, group.Of(it.part.Set), group.Model, options)
		if err != nil {
			return nil, withCure(err)
		}
		solutions = append(solutions, solved)
	}
	return solutions, nil
}

// iterativeSolver is an iteration on one device.
type iterativeSolver struct {
	*iteration
	session *host.Session
	mappers lazy[[]mapper]
}

func (s *iterativeSolver) open(ctx context.Context) ([]mapper, error) {
	return s.mappers.get(ctx, func() (mappers []mapper, err error) {
		solutions, err := s.solutions.get(ctx, func() ([]solution, error) { return s.solve(ctx, s.session) })
		if err != nil {
			return nil, err
		}
		for _, solved := range solutions {
			m, err := solved.open(s.session)
			if err != nil {
				closeMappers(mappers)
				return nil, err
			}
			mappers = append(mappers, m)
		}
		return mappers, nil
	})
}

func closeMappers(mappers []mapper) {
	for _, m := range mappers {
		m.Close()
	}
}

func (s *iterativeSolver) close() { closeMappers(s.mappers.value) }

func (s *iterativeSolver) predict(ctx context.Context, targets *placed, tally *tile.Tally) ([][]estimate, error) {
	mappers, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	steps := make([][]estimate, len(targets.steps))
	for _, m := range mappers {
		results, err := predictSteps(ctx, m, targets)
		if err != nil {
			return nil, withCure(err)
		}
		for step, result := range results {
			steps[step] = appendEstimates(steps[step], result, tally)
		}
	}
	s.countChecks(tally)
	return steps, nil
}

func predictSteps(ctx context.Context, m mapper, targets *placed) (results []*ostkim.Result, err error) {
	if series, can := m.(seriesMapper); can && len(targets.steps) > 1 {
		return series.PredictTimes(ctx, &targets.Targets, targets.steps)
	}
	for step := range targets.steps {
		result, err := m.Predict(ctx, &targets.at(step).Targets)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

func (s *iterativeSolver) leaveOut(ctx context.Context, folds *Folds, tally *tile.Tally, record func([]int32, []estimate)) error {
	mappers, err := s.open(ctx)
	if err != nil {
		return err
	}
	var layers []estimate
	for _, m := range mappers {
		result, err := m.LeaveOut(ctx, folds.Of, folds.Tested)
		if err != nil {
			return withCure(err)
		}
		layers = appendEstimates(layers, result, tally)
	}
	record(folds.Tested, layers)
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
	for _, solved := range s.solutions.value {
		check := solved.check()
		tally.Raise(mostIterations, float64(check.Iterations))
		tally.Raise(worstResidual, check.Residual)
		tally.Raise(residualsChecked, float64(check.Checked))
		tally.Raise(worstVarianceError, check.VarianceError)
		if check.SolvedOnHost {
			tally.Raise(solvedOnHost, 1)
		}
	}
}

func (p *krigingProblem) accountForIteration(tally tile.Tally, log *notes.Log) {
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
