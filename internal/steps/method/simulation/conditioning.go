package simulation

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/method/kriging"
	"github.com/krigo/krigo/modules/ostkim"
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
	if s.points() >= method.ManyObservations {
		debug.FreeOSMemory() // so that the batches, on the device too, reuse the memory in which the weights were solved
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
	// Under a model with noise no target is known for lying on an observation.
	byNoise := map[bool]*drawnTargets{}
	for _, group := range s.Kriging.Parts[part].Groups {
		if isNoisy := group.Model.Noise > 0; byNoise[isNoisy] == nil {
			byNoise[isNoisy] = s.listDrawn(set.WithNoise(group.Model.Noise), placing)
			placing = new(tile.Tally)
		}
	}
	var means, widening [][]float64
	both, ctx := errgroup.WithContext(ctx)
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		means, widening, err = s.krige(ctx, part, &c.tally)
		return err
	})
	both.Go(func() (err error) {
		defer fault.Recover(&err)
		for _, group := range s.Kriging.Parts[part].Groups {
			drawn := byNoise[group.Model.Noise > 0]
			g := &simulatedGroup{Group: &group, known: drawn.known, rowOf: slices.Repeat([]int32{noRow}, s.points())}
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
		if widening != nil {
			g.widening, widening = widening[:layers], widening[layers:]
		}
		if g.sampler != nil && g.sampler.Redone() > 0 && s.session.Precision == host.Single {
			c.tally.Count(method.CountRedone, layers*g.sampler.Redone())
		}
	}
	return nil
}

// krige returns a part's means by layer and target, and their widening if the errors are to match a kriged map's.
func (s *simulator) krige(ctx context.Context, part int, tally *tile.Tally) (means, widening [][]float64, err error) {
	means = make([][]float64, len(s.Kriging.Parts[part].Set.Layers))
	for layer := range means {
		means[layer] = make([]float64, 0, s.points())
	}
	var calibration *kriging.Calibration
	if s.ZonesOnly {
		calibration, widening = s.Kriging.Calibration(part), make([][]float64, len(means))
	}
	for _, task := range s.Tasks {
		targets := s.Place(task, new(tile.Tally)) // listDrawn has counted them
		scores, err := kriging.Scores(ctx, s.solvers[part], calibration, targets, len(means), tally)
		if err != nil {
			return nil, nil, err
		}
		for layer, own := range scores {
			means[layer] = append(means[layer], targets.Expand(own.Mean)...)
			if widening != nil {
				widening[layer] = append(widening[layer], targets.Expand(own.Widening)...)
			}
		}
		targets.Release()
	}
	return means, widening, nil
}

// drawnTargets is one part's view of all the targets.
type drawnTargets struct {
	known map[int]int

	// The rest are the other targets that have a place and a drift.
	stdom.Targets
	numbers []int32
}

func (s *simulator) listDrawn(set *stdom.Set, tally *tile.Tally) *drawnTargets {
	d := &drawnTargets{known: map[int]int{}, Targets: stdom.Targets{Drift: make([][]float64, len(set.Drift))}}
	first := 0
	for _, task := range s.Tasks {
		targets := s.Place(task, tally)
		d.add(first, targets, s.Hits(set, targets))
		first += task.Len()
		targets.Release()
	}
	return d
}

// add lists the targets of a task, whose numbers start at first.
func (d *drawnTargets) add(first int, targets *method.Placed, hits []method.Hit) {
	numberOf := func(i int) int {
		if targets.Kept != nil {
			i = int(targets.Kept[i])
		}
		return first + i
	}
	isKnown := make([]bool, targets.Len())
	for _, h := range hits {
		isKnown[h.Target] = true
		d.known[numberOf(h.Target)] = h.Observation
	}
	for i := range targets.Len() {
		if isKnown[i] {
			continue
		}
		d.numbers = append(d.numbers, int32(numberOf(i)))
		d.X, d.Y = append(d.X, targets.X[i]), append(d.Y, targets.Y[i])
		if targets.Z != nil {
			d.Z = append(d.Z, targets.Z[i])
		}
		d.Times = append(d.Times, targets.TimeOf(i))
		for term := range d.Drift {
			d.Drift[term] = append(d.Drift[term], targets.Drift[term][i])
		}
	}
}

func (s *simulator) openSampler(ctx context.Context, g *simulatedGroup, set *stdom.Set, drawn *drawnTargets) (err error) {
	if drawn.Len() == 0 {
		return nil
	}
	simulation := ostkim.Simulation{Targets: &drawn.Targets, Numbers: drawn.numbers, Neighbours: s.Neighbours, KnownMean: g.Mean != nil}
	g.sampler, err = ostkim.NewSampler(ctx, s.session, set, g.Model, simulation)
	switch {
	case errors.Is(err, ostkim.ErrSingularPath):
		return fault.Keyf("neighbours.stations", "%w; give a count, such as %d, or add a nugget", err, defaultSimulatedNeighbours)
	case errors.Is(err, ostkim.ErrRedundantDrift):
		return fault.Keyf("data.drift", "%w; remove it", err)
	case err != nil:
		return err
	}
	g.rows = indices.Pick(drawn.numbers, g.sampler.Path())
	for row, target := range g.rows {
		g.rowOf[target] = int32(row)
	}
	if s.Report {
		g.chooseProbes(drawn, set.Z != nil)
	}
	return nil
}
