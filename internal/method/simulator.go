package method

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/engine"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/simulate"
	"github.com/krigo/krigo/internal/tile"
)

// simulator is a simulation on one device.
type simulator struct {
	*simulationProblem
	session    *host.Session
	solvers    []solver  // by part: they krige the mean
	validating Predictor // nil without a report

	ready lazy[*conditioning]
	// spent holds a token, or the memory of an earlier batch, for each batch that may be drawn at once.
	spent chan *simulate.Draws
}

// conditioning is all that the batches share.
type conditioning struct {
	groups []*simulatedGroup
	tally  tile.Tally
}

// simulatedGroup is the layers that share a model and a part, and so a Sampler.
type simulatedGroup struct {
	*fitting.Group
	means [][]float64 // by layer and target, on the model's scale; NaN for no value

	sampler *simulate.Sampler // nil if no target is drawn
	rows    []int32           // the target of each of its rows
	known   []hit             // the targets that lie on exact data
	values  [][]float64       // by layer and observation, as measured

	probes    simulate.Places // for the report's variograms
	probeRows []int32
}

func (p *simulationProblem) Open(engines engine.Engines, log *notes.Log) (predictors []Predictor) {
	const batchesAtOnce = 2 // one on the device, and one being summed up
	mean := *p.Kriging
	var openers []solverOpener
	for _, part := range mean.Parts {
		part.Groups = slices.Clone(part.Groups)
		for i := range part.Groups {
			part.Groups[i].Nonlinear = false // each realisation is transformed back, so the mean needs no correction
		}
		openers = append(openers, mean.solverOf(&part, log))
	}
	for i, session := range engines {
		s := &simulator{simulationProblem: p, session: session, spent: make(chan *simulate.Draws, batchesAtOnce)}
		for range batchesAtOnce {
			s.spent <- nil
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

func (s *simulator) Validate(ctx context.Context, part int, folds *Folds) (*LeftOut, error) {
	return s.validating.Validate(ctx, part, folds)
}

func (s *simulator) Close() {
	for _, solver := range s.solvers {
		solver.close()
	}
	if s.validating != nil {
		s.validating.Close()
	}
	for len(s.spent) > 0 {
		(<-s.spent).Close()
	}
	if s.ready.value != nil {
		s.ready.value.close()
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
	c, err := s.ready.get(ctx, func() (*conditioning, error) { return s.condition(ctx) })
	if err != nil {
		return nil, err
	}
	var draws *simulate.Draws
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
				if draws, err = g.sampler.Draw(ctx, simulate.Stream{Seed: s.Seed, Layer: layer}, first, count, draws); err != nil {
					return nil, err
				}
			}
			summary, err := s.summarise(ctx, g, i, task.Batch, draws, &result.Tally)
			if err != nil {
				return nil, err
			}
			byLayer[layer] = summary.columns()
			if task.Batch == 0 {
				if err := s.sampleVariograms(ctx, g, i, count, draws, &result.Tally); err != nil {
					return nil, err
				}
			}
		}
	}
	result.Values = slices.Concat(byLayer...)
	return result, nil
}
