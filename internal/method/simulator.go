package method

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/engine"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/notes"
	"github.com/krigo/krigo/internal/simulate"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/internal/vecchia"
	"github.com/krigo/krigo/modules/stdom"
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

// condition kriges the means, and solves the weights of the path.
func (s *simulator) condition(ctx context.Context) (*conditioning, error) {
	c := &conditioning{}
	for part := range s.Kriging.Parts {
		kriged, err := s.krige(ctx, part, &c.tally)
		if err != nil {
			c.close()
			return nil, err
		}
		set, layer := s.Kriging.Parts[part].Set, 0
		for _, group := range s.Kriging.Parts[part].Groups {
			layers := len(group.Layers)
			g := &simulatedGroup{Group: &group, means: kriged.means[layer:][:layers], values: set.Values[layer:][:layers], known: kriged.known}
			layer += layers
			c.groups = append(c.groups, g)
			if err := s.openSampler(ctx, g, group.Of(set), kriged); err != nil {
				c.close()
				return nil, err
			}
			if g.sampler != nil && g.sampler.Redone > 0 && s.session.Precision == host.Single {
				c.tally.Count(countRedone, layers*g.sampler.Redone)
			}
		}
	}
	if s.targets() >= manyObservations {
		runtime.GC() // so that the batches reuse the memory in which the weights were solved
	}
	return c, nil
}

// krigedTargets is one part's view of all the targets.
type krigedTargets struct {
	means [][]float64 // by layer and target
	known []hit

	// The rest are the other targets that have a place and a drift.
	simulate.Places
	numbers []int32
}

func (s *simulator) krige(ctx context.Context, part int, tally *tile.Tally) (*krigedTargets, error) {
	set := s.Kriging.Parts[part].Set
	k := &krigedTargets{means: make([][]float64, len(set.Layers))}
	k.At, k.Drift = make([]variogram.Lag, 0, s.targets()), make([][]float64, len(set.Drift))
	placing := tally
	if part > 0 {
		placing = new(tile.Tally) // placing counts the values of all layers
	}
	for _, task := range s.Tasks {
		targets := s.place(task, placing)
		estimates := make([]estimate, len(set.Layers))
		if targets.Len() > 0 {
			steps, err := s.solvers[part].predict(ctx, targets, tally)
			if err != nil {
				return nil, err
			}
			estimates = steps[0]
		}
		k.add(targets, (&kriger{setting: &s.Setting, set: set}).hits(targets))
		for layer, e := range estimates {
			k.means[layer] = append(k.means[layer], targets.spread(e.prediction)...)
		}
		targets.release()
	}
	return k, nil
}

// add lists the targets of the next task, before its means are added.
func (k *krigedTargets) add(targets *placed, hits []hit) {
	numberOf := func(i int) int {
		if targets.kept != nil {
			i = int(targets.kept[i])
		}
		return len(k.means[0]) + i
	}
	isKnown := make([]bool, targets.Len())
	for _, h := range hits {
		isKnown[h.target] = true
		k.known = append(k.known, hit{numberOf(h.target), h.observation})
	}
	for i, place := range vecchia.Places(&targets.Targets) {
		if isKnown[i] {
			continue
		}
		k.At, k.numbers = append(k.At, place), append(k.numbers, int32(numberOf(i)))
		for d := range k.Drift {
			k.Drift[d] = append(k.Drift[d], targets.Drift[d][i])
		}
	}
}

func (s *simulator) openSampler(ctx context.Context, g *simulatedGroup, set *stdom.Set, kriged *krigedTargets) (err error) {
	if len(kriged.At) == 0 {
		return nil
	}
	field := &simulate.Field{
		Variogram: variogram.Compile(&g.Model), Axes: variogram.Axes(set), KnownMean: g.Mean != nil, Neighbours: s.Neighbours,
		Data:    simulate.Places{At: vecchia.Places(set.AsTargets(indices.Below(set.Len()))), Drift: set.Drift, Noise: set.Noise},
		Targets: kriged.Places, Numbers: kriged.numbers,
	}
	g.sampler, err = simulate.New(ctx, s.session, field)
	switch {
	case errors.Is(err, simulate.ErrSingular):
		return fault.Keyf("neighbours.stations", "%w; give a count, such as %d, or add a nugget", err, defaultSimulatedNeighbours)
	case errors.Is(err, simulate.ErrDrift):
		return fault.Keyf("data.drift", "%w; remove it", err)
	case err != nil:
		return err
	}
	g.rows = indices.Pick(kriged.numbers, g.sampler.Path)
	if s.Report {
		g.chooseProbes(kriged, set.Z != nil)
	}
	return nil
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
