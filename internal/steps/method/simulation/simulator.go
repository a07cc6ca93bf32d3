package simulation

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

// simulator is a simulation on one device.
type simulator struct {
	*problem
	session    *host.Session
	solvers    []kriging.Solver // by part: they krige the mean
	validating method.Predictor // nil without a report

	ready method.Lazy[*conditioning]
	// spent holds the memory of each batch that may be drawn at once.
	spent chan *ostkim.Draws
}

// conditioning is all that the batches share.
type conditioning struct {
	groups []*simulatedGroup
	tally  tile.Tally
}

const noRow = -1

// simulatedGroup is the layers that share a model and a part, and so a Sampler.
type simulatedGroup struct {
	*fitting.Group
	means [][]float64 // by layer and target, on the model's scale; NaN for no value
	// widening multiplies the variance of the errors, likewise by layer and target. It is nil where all would be 1.
	widening [][]float64

	sampler *ostkim.Sampler // nil if no target is drawn
	rows    []int32         // the target of each of its rows
	rowOf   []int32         // the inverse; noRow for a target that is not drawn
	known   map[int]int     // for each target that lies on exact data, the observation
	values  [][]float64     // by layer and observation, as measured

	probes    stdom.Targets // for the report's variograms
	probeRows []int32
}

func (p *problem) Open(engines engine.Engines, log *notes.Log) (predictors []method.Predictor) {
	const batchesAtOnce = 2 // one on the device, and one being summed up
	var openers []kriging.SolverOpener
	for i := range p.Kriging.Parts {
		openers = append(openers, p.Kriging.SolverOf(&p.Kriging.Parts[i], log))
	}
	for i, session := range engines {
		s := &simulator{problem: p, session: session, spent: make(chan *ostkim.Draws, batchesAtOnce)}
		for range batchesAtOnce {
			s.spent <- new(ostkim.Draws)
		}
		for _, open := range openers {
			s.solvers = append(s.solvers, open(session))
		}
		if i == 0 && p.validating != nil {
			s.validating = p.validating.Open(engines[:1], log)[0]
		}
		predictors = append(predictors, s)
	}
	return predictors
}

func (s *simulator) Validate(ctx context.Context, part int, folds *method.Folds) (*method.LeftOut, error) {
	return s.validating.Validate(ctx, part, folds)
}

func (s *simulator) Close() {
	for _, solver := range s.solvers {
		solver.Close()
	}
	if s.validating != nil {
		s.validating.Close()
	}
	for len(s.spent) > 0 {
		(<-s.spent).Close()
	}
	if s.ready.Value != nil {
		s.ready.Value.close()
	}
}

func (c *conditioning) close() {
	for _, group := range c.groups {
		if group.sampler != nil {
			group.sampler.Close()
		}
	}
}

// Compute draws one batch. Its values are each layer's batchSummary, one after the other.
func (s *simulator) Compute(ctx context.Context, task *tile.Task) (_ *tile.Result, err error) {
	defer fault.Recover(&err)
	c, err := s.ready.Get(ctx, func() (*conditioning, error) { return s.condition(ctx) })
	if err != nil {
		return nil, err
	}
	var draws *ostkim.Draws
	select {
	case draws = <-s.spent:
		defer func() { s.spent <- draws }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	result := &tile.Result{}
	if task.Batch == 0 {
		result.Tally.Add(c.tally)
	}
	first, count, _ := s.batch(task.Batch)
	byLayer := make([][][]float64, s.Layers)
	for _, g := range c.groups {
		for i, layer := range g.Layers {
			if g.sampler != nil {
				if err := g.sampler.Draw(ctx, s.Seed, layer, first, count, draws); err != nil {
					return nil, err
				}
			}
			summary, err := s.summarise(ctx, g, i, task.Batch, draws, &result.Tally)
			if err != nil {
				return nil, err
			}
			byLayer[layer] = summary.columns()
			if task.Batch == 0 && s.Report {
				if err := s.sampleVariograms(ctx, g, i, count, draws, &result.Tally); err != nil {
					return nil, err
				}
			}
		}
	}
	result.Values = slices.Concat(byLayer...)
	return result, nil
}
