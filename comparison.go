package krigo

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/report"
	"github.com/krigo/krigo/modules/stvmfm"
)

// reportTests is the most observations of a layer that the report cross-validates.
const reportTests = 4000

// addValidations cross-validates the run's own method, and simpler ones for comparison.
func (s *study) addValidations(ctx context.Context, layers []report.Layer, own *worker) error {
	timed := s.data.Clock != nil
	note := "Each observation is left out in turn."
	if timed {
		note = "Each station is left out in turn, with all its times."
	}
	if s.observations() > reportTests {
		note += fmt.Sprintf(" The scores are those of %d observations drawn at random; krigo cv tests them all.", reportTests)
	}
	add := func(method string, w *worker) error {
		results, _, err := s.validate(ctx, w, Leave{Stations: timed}, reportTests)
		for layer, r := range results {
			if r.N > 0 {
				layers[layer].ValidationNote = note
				layers[layer].Validations = append(layers[layer].Validations, report.Validation{
					Method: method, Observed: r.Observed, Predicted: r.Predicted, Variance: r.Variance, Scores: report.Scores(r.Scores),
				})
			}
		}
		return err
	}
	points := *s.problem
	points.Block = [2]float64{}
	rivals := []rival{{s.methodName(), &points}}
	if s.problem.Block == points.Block {
		if err := add(s.methodName(), own); err != nil {
			return err
		}
		rivals = nil
	}
	for _, r := range append(rivals, s.rivals(points)...) {
		workers := openWorkers(r.problem, s.engines[:1])
		err := add(r.name, workers[0])
		if closeWorkers(workers); err != nil {
			return err
		}
	}
	return nil
}

type rival struct {
	name    string
	problem *problem
}

func (s *study) rivals(own problem) (rivals []rival) {
	set := own.Parts[0].Set
	if set.Timed && stvmfm.Irregular(set) {
		return nil // a single time then holds too few observations to compare with
	}
	if own.Kriging && set.Timed {
		spatial := own
		spatial.Parts = slices.Clone(own.Parts)
		for i := range spatial.Parts {
			rule := &spatial.Parts[i].Rule
			rule.Stations, rule.Times, rule.Nearest = max(rule.Stations, rule.Nearest), 1, 0
		}
		rivals = append(rivals, rival{"spatial kriging", &spatial})
	}
	if own.Kriging || own.IDW.Adaptive {
		plain := problem{Layers: own.Layers, Parts: slices.Clone(own.Parts)}
		for i, part := range plain.Parts {
			untransformed := *part.Set
			untransformed.Values, untransformed.Drift = part.Observed, nil
			plain.Parts[i].Set = &untransformed
		}
		plain.useWeighting(&config.Job{})
		rivals = append(rivals, rival{"IDW, power 2", &plain})
	}
	return rivals
}
