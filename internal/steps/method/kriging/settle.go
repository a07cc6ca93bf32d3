package kriging

import (
	"context"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// mapBudget is the seconds on two cores that an iteration of krigo's own choice may always take.
const mapBudget = 2

// settled is the neighbourhood of a part, and what the user should hear of it.
type settled struct {
	method.Choice
	notice string
}

// chooseNeighbourhoods completes the parts of a problem, alike in every call.
func (k *Method) chooseNeighbourhoods(ctx context.Context, p *Problem, request method.Request, log *notes.Log) error {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	chosen := slices.Clone(k.chosen[request.Quickest])
	for i := range p.Parts {
		part := &p.Parts[i]
		if request.Choices != nil {
			part.take(request.Choices[i], k.job.Neighbours)
			continue
		}
		if i == len(chosen) {
			own, err := chooser{p, part, k.job.Neighbours, request, k.extent}.settle(ctx, log)
			if err != nil {
				return err
			}
			chosen = append(chosen, own)
		}
		part.take(chosen[i].Choice, k.job.Neighbours)
		if chosen[i].notice != "" {
			log.Notice(chosen[i].notice)
		}
	}
	k.chosen[request.Quickest] = chosen
	p.isTrial = request.Trial
	return nil
}

func (p *Part) take(choice method.Choice, keys config.Neighbours) {
	p.Choice, p.Rule = choice, choice.Rule(keys)
}

// settle chooses the neighbourhood. What krigo chooses it must finish, so it tries a solver that may fail, and
// then takes the next way.
func (c chooser) settle(ctx context.Context, log *notes.Log) (settled, error) {
	var failed []ostkim.Solver
	for {
		choice, wasOpen := c.choose(failed)
		c.part.take(choice, c.keys)
		if !wasOpen || c.request.Trial {
			return settled{Choice: choice}, nil
		}
		works, err := c.works(ctx, failed != nil, log)
		if err != nil {
			return settled{}, err
		}
		if !works {
			failed = append(failed, choice.Solver)
			continue
		}
		notice := "chose the neighbourhood: " + c.part.describe()
		switch {
		case failed == nil:
		case method.TakesAll(c.part.Rule, c.part.Set):
			notice += ", solved exactly, since an iteration did not settle soon"
		default:
			notice += ", since kriging from all the data did not settle soon under this model"
		}
		return settled{choice, notice + "; [neighbours] changes it"}, nil
	}
}

// works predicts at one observation, and keeps an iteration's solutions for the map. An exact solution is tried only in
// the place of a failed iteration, whose system may be singular.
func (c chooser) works(ctx context.Context, afterFailure bool, log *notes.Log) (bool, error) {
	part, session := c.part, c.request.Engines[0]
	if part.Choice.Solver == ostkim.Direct && (!afterFailure || !method.TakesAll(part.Rule, part.Set)) {
		return true, nil
	}
	target := part.Set.AsTargets([]int32{0})
	if c.Block != nil {
		side := stdom.Points{X: []float64{0}, Y: []float64{0}, Z: []float64{0}}
		target.East, target.North, target.Up = side, side, side
	}
	trial := *c.Problem
	trial.budget = mapBudget
	solver := trial.openSolver(part, log)(session)
	defer solver.Close()
	var tally tile.Tally
	_, err := solver.Predict(ctx, method.PlacedAt(target), &tally)
	if ostkim.Unsettled(err) || tally.Counts[method.CountSingular] > 0 {
		return false, nil
	}
	if iterated, isIteration := solver.(*iterativeSolver); isIteration && err == nil {
		part.solved = iterated.solutions.Value
	}
	return true, err
}
