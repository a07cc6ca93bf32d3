package method

import (
	"context"
	"errors"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/simulate"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/internal/variogram"
	"github.com/krigo/krigo/internal/vecchia"
	"github.com/krigo/krigo/modules/stdom"
)

// condition kriges the means, and solves the weights of the path.
func (s *simulator) condition(ctx context.Context) (*conditioning, error) {
	c := &conditioning{}
	for part := range s.Kriging.Parts {
		if err := s.conditionPart(ctx, part, c); err != nil {
			c.close()
			return nil, err
		}
	}
	if s.targets() >= manyObservations {
		runtime.GC() // so that the batches reuse the memory in which the weights were solved
	}
	return c, nil
}

// conditionPart adds the groups of one part. The means and the path are found side by side, since each has steps
// that keep only one core busy.
func (s *simulator) conditionPart(ctx context.Context, part int, c *conditioning) error {
	set, first := s.Kriging.Parts[part].Set, len(c.groups)
	placing := &c.tally
	if part > 0 {
		placing = new(tile.Tally) // placing counts the values of all layers
	}
	drawn := s.listDrawn(set, placing)
	var means [][]float64
	both, ctx := errgroup.WithContext(ctx)
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		means, err = s.krige(ctx, part, &c.tally)
		return err
	})
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		for _, group := range s.Kriging.Parts[part].Groups {
			g := &simulatedGroup{Group: &group, known: drawn.known}
			c.groups = append(c.groups, g)
			if err := s.openSampler(ctx, g, group.Of(set), drawn); err != nil {
				return err
			}
		}
		return nil
	})
	if err := both.Wait(); err != nil {
		return err
	}
	values := set.Values
	for _, g := range c.groups[first:] {
		layers := len(g.Layers)
		g.means, g.values = means[:layers], values[:layers]
		means, values = means[layers:], values[layers:]
		if g.sampler != nil && g.sampler.Redone > 0 && s.session.Precision == host.Single {
			c.tally.Count(countRedone, layers*g.sampler.Redone)
		}
	}
	return nil
}

// krige returns a part's means, by layer and target.
func (s *simulator) krige(ctx context.Context, part int, tally *tile.Tally) ([][]float64, error) {
	means := make([][]float64, len(s.Kriging.Parts[part].Set.Layers))
	for layer := range means {
		means[layer] = make([]float64, 0, s.targets())
	}
	for _, task := range s.Tasks {
		targets := s.place(task, new(tile.Tally)) // listDrawn has counted them
		estimates := make([]estimate, len(means))
		if targets.Len() > 0 {
			steps, err := s.solvers[part].predict(ctx, targets, tally)
			if err != nil {
				return nil, err
			}
			estimates = steps[0]
		}
		for layer, e := range estimates {
			means[layer] = append(means[layer], targets.spread(e.prediction)...)
		}
		targets.release()
	}
	return means, nil
}

// drawnTargets is one part's view of all the targets.
type drawnTargets struct {
	known []hit

	// The rest are the other targets that have a place and a drift.
	simulate.Places
	numbers []int32
}

func (s *simulator) listDrawn(set *stdom.Set, tally *tile.Tally) *drawnTargets {
	d := &drawnTargets{Places: simulate.Places{At: make([]variogram.Lag, 0, s.targets()), Drift: make([][]float64, len(set.Drift))}}
	first := 0
	for _, task := range s.Tasks {
		targets := s.place(task, tally)
		d.add(first, targets, (&kriger{setting: &s.Setting, set: set}).hits(targets))
		first += task.Len()
		targets.release()
	}
	return d
}

// add lists the targets of a task, whose numbers start at first.
func (d *drawnTargets) add(first int, targets *placed, hits []hit) {
	numberOf := func(i int) int {
		if targets.kept != nil {
			i = int(targets.kept[i])
		}
		return first + i
	}
	isKnown := make([]bool, targets.Len())
	for _, h := range hits {
		isKnown[h.target] = true
		d.known = append(d.known, hit{numberOf(h.target), h.observation})
	}
	for i, place := range vecchia.Places(&targets.Targets) {
		if isKnown[i] {
			continue
		}
		d.At, d.numbers = append(d.At, place), append(d.numbers, int32(numberOf(i)))
		for term := range d.Drift {
			d.Drift[term] = append(d.Drift[term], targets.Drift[term][i])
		}
	}
}

func (s *simulator) openSampler(ctx context.Context, g *simulatedGroup, set *stdom.Set, drawn *drawnTargets) (err error) {
	if len(drawn.At) == 0 {
		return nil
	}
	field := &simulate.Field{
		Variogram: variogram.Compile(&g.Model), Axes: variogram.Axes(set), KnownMean: g.Mean != nil, Neighbours: s.Neighbours,
		Data:    simulate.Places{At: vecchia.Places(set.AsTargets(indices.Below(set.Len()))), Drift: set.Drift, Noise: set.Noise},
		Targets: drawn.Places, Numbers: drawn.numbers,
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
	g.rows = indices.Pick(drawn.numbers, g.sampler.Path)
	if s.Report {
		g.chooseProbes(drawn, set.Z != nil)
	}
	return nil
}
