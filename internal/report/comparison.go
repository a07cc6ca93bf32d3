package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/internal/crossval"
	"github.com/krigo/krigo/internal/method"
	"github.com/krigo/krigo/internal/notes"
)

// mostTested is the most observations of a layer that the report cross-validates.
const mostTested = 4000

// addValidations cross-validates the run's own method, and simpler ones for comparison.
func (r Run) addValidations(ctx context.Context, layers []Layer, log *notes.Log) error {
	problems := r.Problem.Rivals()
	if r.Targets.Block == nil {
		if err := r.addValidation(ctx, layers, r.Problem, r.Predictor, log); err != nil {
			return err
		}
	} else {
		forPoints, err := r.Validation(r.Targets, log)
		if err != nil {
			return err
		}
		problems = slices.Insert(problems, 0, forPoints)
	}
	for _, problem := range problems {
		predictor := problem.Open(r.Engines[:1], log)[0]
		err := r.addValidation(ctx, layers, problem, predictor, log)
		predictor.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

func (r Run) addValidation(ctx context.Context, layers []Layer, problem method.Problem, predictor method.Predictor, log *notes.Log) error {
	note := "Each observation is left out in turn."
	if r.Data.Timed() {
		note = "Each station is left out in turn, with all its times."
	}
	if r.Data.Observations() > mostTested {
		note += fmt.Sprintf(" The scores are those of %d observations drawn at random; krigo cv tests them all.", mostTested)
	}
	study := crossval.Study{Data: r.Data, Targets: r.Targets, Problem: problem, Predictor: predictor}
	results, _, err := study.Sample(ctx, crossval.Leave{Stations: r.Data.Timed()}, mostTested, log)
	for layer, result := range results {
		if result.N > 0 {
			layers[layer].ValidationNote = note
			layers[layer].Validations = append(layers[layer].Validations, Validation{
				Method: problem.Title(), Observed: result.Observed, Predicted: result.Predicted, Variance: result.Variance,
				Scores: Scores{N: result.N, RMSE: result.RMSE, MAE: result.MAE, ME: result.ME, Correlation: result.Correlation, Coverage95: result.Coverage95},
			})
		}
	}
	return err
}
