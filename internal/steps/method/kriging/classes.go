package kriging

import (
	"context"
	"encoding/gob"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/input"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/dataset"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/write/output"
)

func init() { gob.Register(&classProblem{}) }

// classes is indicator kriging (Journel 1983): each class is a layer that is 1 where it was seen and 0 elsewhere.
type classes struct {
	*Method // of the indicators
	column  string
}

// NewClasses takes the kriging of the Indicators of a column.
func NewClasses(indicators *Method, column string) method.Method {
	return &classes{Method: indicators, column: column}
}

// Indicators has a layer for each class. It indexes the rows anew, so that duplicates merge into shares of the classes.
func Indicators(ctx context.Context, job *config.Job, data *dataset.Dataset) (*dataset.Dataset, error) {
	for _, name := range slices.Sorted(maps.Keys(job.Models)) {
		if !slices.Contains(data.Classes, name) {
			return nil, job.Errorf("models."+name, "the data has no such class; use %s", spelling.List(data.Classes))
		}
	}
	rows := *data.Data
	rows.Layers = nil
	for class, name := range data.Classes {
		values := slices.Clone(data.Layers[0].Values)
		for row, seen := range values {
			switch {
			case seen == float64(class):
				values[row] = 1
			case !math.IsNaN(seen):
				values[row] = 0
			}
		}
		rows.Layers = append(rows.Layers, input.Column{Name: name, Values: values})
	}
	indicators, err := dataset.Read(ctx, job, &rows, notes.New(notes.Listener{})) // the user has heard all about these rows
	if err != nil {
		return nil, err
	}
	indicators.InMemory = data.InMemory
	return indicators, nil
}

func (c *classes) Prepare(ctx context.Context, request method.Request, log *notes.Log) (method.Problem, error) {
	request.Report = false // the page shows no variance of an indicator
	indicators, err := c.Method.Prepare(ctx, request, log)
	if err != nil {
		return nil, err
	}
	names := c.data.Classes
	p := &classProblem{Problem: indicators, Name: "indicator kriging", Indicators: c.data.Sets[0].Values}
	p.Outputs = []output.Field{{Layer: c.column, Kind: output.Class, Classes: names}}
	for _, name := range names {
		p.Outputs = append(p.Outputs, output.Field{Layer: c.column, Kind: output.Probability, Label: name})
	}
	return p, nil
}

// classProblem turns the predictions of the indicators into probabilities.
type classProblem struct {
	method.Problem
	Name       string
	Outputs    []output.Field // the likeliest class, then the probability of each
	Indicators [][]float64    // by class and observation
}

func (p *classProblem) Title() string          { return p.Name }
func (p *classProblem) Fields() []output.Field { return p.Outputs }

func (p *classProblem) Open(engines engine.Engines, log *notes.Log) (predictors []method.Predictor) {
	for _, indicators := range p.Problem.Open(engines, log) {
		predictors = append(predictors, &classPredictor{Predictor: indicators, problem: p})
	}
	return predictors
}

func (p *classProblem) Rivals() (rivals []method.Problem) {
	for _, rival := range p.Problem.Rivals() {
		rivals = append(rivals, &classProblem{Problem: rival, Name: rival.Title(), Outputs: p.Outputs, Indicators: p.Indicators})
	}
	return rivals
}

type classPredictor struct {
	method.Predictor
	problem *classProblem
}

func (p *classPredictor) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	indicators, err := p.Predictor.Compute(ctx, task)
	if err != nil {
		return nil, err
	}
	count := len(p.problem.Indicators)
	result := &tile.Result{Tally: perTarget(indicators.Tally, count)}
	for fields := range slices.Chunk(indicators.Values, len(p.problem.Problem.Fields())) {
		result.Values = append(result.Values, toProbabilities(fields[:count]))
		result.Values = append(result.Values, fields[:count]...)
	}
	return result, nil
}

func (p *classPredictor) Validate(ctx context.Context, part int, folds *method.Folds) (*method.LeftOut, error) {
	indicators, err := p.Predictor.Validate(ctx, part, folds)
	if err != nil {
		return nil, err
	}
	return &method.LeftOut{
		Prediction: [][]float64{toProbabilities(indicators.Prediction)}, Tally: perTarget(indicators.Tally, len(indicators.Prediction)),
		Probability: indicators.Prediction, Indicators: p.problem.Indicators,
	}, nil
}

// perTarget counts each target once, instead of once a class. Indicators beyond 0 and 1 are no news.
func perTarget(tally tile.Tally, classes int) tile.Tally {
	delete(tally.Counts, countOtherSign)
	delete(tally.Counts, countFarOut)
	return method.CountOnce(tally, classes)
}

// toProbabilities clamps the predictions of each target to 0 and 1 and scales them to sum to 1, in place (Deutsch and
// Journel 1998). It returns the likeliest class, the first of equals. A target that lacks one class lacks all.
func toProbabilities(byClass [][]float64) (likeliest []float64) {
	likeliest = make([]float64, len(byClass[0]))
	own := make([]float64, len(byClass))
	for target := range likeliest {
		for class := range own {
			own[class] = byClass[class][target]
		}
		best := floats.MaxIdx(own)
		for class, prediction := range own {
			own[class] = min(max(prediction, 0), 1)
		}
		sum := floats.Sum(own)
		if sum == 0 {
			own[best], sum = 1, 1 // every model undershot, and this one least
		}
		likeliest[target] = float64(best)
		if math.IsNaN(sum) {
			likeliest[target] = sum
		}
		for class, share := range own {
			byClass[class][target] = share / sum
		}
	}
	return likeliest
}
