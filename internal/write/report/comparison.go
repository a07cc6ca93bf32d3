package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/steps/crossval"
	"github.com/krigo/krigo/internal/steps/method"
)

// mostTested is the most observations of a layer that the report cross-validates.
const mostTested = 4000

// comparison cross-validates several methods on the same observations.
type comparison struct {
	Run
	leave   crossval.Leave
	layers  []Layer
	tested  []int        // by layer
	classes []Validation // of a categorical layer
}

// addValidations cross-validates the run's own method, and simpler ones, in the way that is most like the map.
func (r Run) addValidations(ctx context.Context, layers []Layer, log *notes.Log) error {
	leave, doubt, err := crossval.Study{Data: r.Data, Targets: r.Targets, Problem: r.Problem}.Likeliest()
	if err != nil {
		return err
	}
	c := &comparison{Run: r, leave: leave, layers: layers, tested: make([]int, len(layers))}
	problems := r.Problem.Rivals()
	if r.Targets.Block == nil {
		err = c.add(ctx, r.Problem, r.Predictor)
	} else {
		var forPoints method.Problem
		forPoints, err = r.Validation(ctx, r.Targets, log)
		problems = slices.Insert(problems, 0, forPoints)
	}
	for i := 0; err == nil && i < len(problems); i++ {
		predictor := problems[i].Open(r.Engines[:1], log)[0]
		err = c.add(ctx, problems[i], predictor)
		predictor.Close()
	}
	for i := range layers {
		c.describe(i, doubt)
	}
	if c.classes != nil {
		describeClasses(&layers[0], r.Data.Classes, c.classes)
	}
	return err
}

func (c *comparison) add(ctx context.Context, problem method.Problem, predictor method.Predictor) error {
	// The run's own problem shapes the areas for all. The page has its own words for what a study would tell.
	study := crossval.Study{Data: c.Data, Targets: c.Targets, Problem: c.Problem, Predictor: predictor}
	results, _, err := study.Sample(ctx, c.leave, mostTested, notes.New(notes.Listener{}))
	for i, r := range results {
		if r.N == 0 {
			continue
		}
		c.tested[i] = len(r.Observed)
		if r.Classes != nil {
			c.classes = append(c.classes, Validation{problem.Title(), r})
			continue
		}
		c.layers[i].Validations = append(c.layers[i].Validations, Validation{problem.Title(), r})
	}
	return err
}

// describe says which kind of validation a layer got.
func (c *comparison) describe(i int, doubt string) {
	layer, tested := &c.layers[i], c.tested[i]
	if tested == 0 {
		return
	}
	switch {
	case c.leave.Area:
		layer.ValidationNote = "A disc around each tested observation is left out, as wide as the gaps that the targets lie in."
		layer.Caveat = "Plain cross-validation would test " + doubt + ". So these scores leave out whole areas, as krigo cv --leave area does."
	case c.leave.Stations:
		layer.ValidationNote = "Each station is left out in turn, with all its times, since the map predicts where there is none."
	default:
		layer.ValidationNote = "Each observation is left out in turn."
	}
	if tested < len(layer.Values) || c.classes != nil && tested < c.Data.Observations() {
		layer.ValidationNote += fmt.Sprintf(" The scores are those of %d observations drawn at random; krigo cv tests more.", tested)
	}
	if c.Targets.Block != nil {
		layer.ValidationNote += " Observations are points, so the means of blocks have smaller errors."
	}
}
