package method

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/spread"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// kriger is the interpolator of one part by kriging: it turns its solver's estimates into the output's fields.
type kriger struct {
	setting *Setting
	set     *stdom.Set // with the values as measured
	solver  solver
	session *host.Session
	layers  []*distribution

	stations *stdom.Set // without times; nil unless a local spread tells the targets at a station from others
}

func newKriger(p *krigingProblem, part *krigingPart, s solver, session *host.Session) *kriger {
	k := &kriger{setting: &p.Setting, set: part.Set, solver: s, session: session}
	for g := range part.Groups {
		for i := range part.Groups[g].Layers {
			k.layers = append(k.layers, newDistribution(part.Set, &part.Groups[g], i, p.Bounds))
		}
	}
	anyLocal := slices.ContainsFunc(part.Groups, func(g fitting.Group) bool { return g.Local })
	if anyLocal && p.Block == nil && spread.HasSeries(part.Set) {
		k.stations = withoutTimes(part.Set)
	}
	return k
}

// withoutTimes has each station once, for finding them by place.
func withoutTimes(set *stdom.Set) *stdom.Set {
	stations := set.Subset(set.First[:len(set.X)])
	stations.Timed, stations.Times, stations.Step = false, []float64{0}, make([]int32, len(set.X))
	return stations
}

func (k *kriger) close() { k.solver.close() }

func (k *kriger) predict(ctx context.Context, targets *placed, fields [][][]float64, tally *tile.Tally) error {
	steps, err := k.solver.predict(ctx, targets, tally)
	if err != nil {
		return err
	}
	atStations := k.atStations(targets)
	for step, estimates := range steps {
		then := &situated{placed: targets.at(step), atStations: atStations}
		then.hits = k.hits(then.placed)
		for i, d := range k.layers {
			if err := d.fill(ctx, k.setting, estimates[i], then, fields[step], tally); err != nil {
				return err
			}
		}
	}
	return nil
}

// situated is the targets of one time, and where they coincide with the data.
type situated struct {
	*placed
	hits       []hit
	atStations []int32 // at any time, and only where a local spread asks
}

func (k *kriger) atStations(targets *placed) (found []int32) {
	if k.stations == nil {
		return nil
	}
	places := *targets
	places.Time, places.Times = 0, nil
	places.eachHit(k.stations, func(target, _ int) { found = append(found, int32(target)) })
	return found
}

// hit is a target that lies on an exact observation, and so is known without rounding.
type hit struct{ target, observation int }

func (k *kriger) hits(targets *placed) (hits []hit) {
	if k.setting.Block != nil {
		return nil
	}
	targets.eachHit(k.set, func(target, observation int) {
		if k.set.Noise != nil && k.set.Noise[observation] > 0 {
			return
		}
		for d := range targets.task.Drift {
			if targets.Drift[d][target] != k.set.Drift[d][observation] {
				return
			}
		}
		hits = append(hits, hit{target, observation})
	})
	return hits
}

func (k *kriger) validate(ctx context.Context, folds *Folds) (*LeftOut, error) {
	// The whole of each layer is gathered first, since a local spread is quicker for many observations at once.
	gathered := make([]estimate, len(k.layers))
	for i, d := range k.layers {
		gathered[i] = estimate{prediction: noValues(len(folds.Tested)), variance: noValues(len(folds.Tested))}
		if !d.transform.Linear() {
			gathered[i].correction = noValues(len(folds.Tested))
		}
	}
	out := newLeftOut(k.set, true)
	err := k.solver.leaveOut(ctx, folds, &out.Tally, func(observations []int32, layers []estimate) {
		for j, o := range observations {
			position, isTested := slices.BinarySearch(folds.Tested, o)
			for i := 0; isTested && i < len(layers); i++ {
				gathered[i].copyFrom(position, &layers[i], j)
			}
		}
	})
	for i := 0; err == nil && i < len(k.layers); i++ {
		err = k.layers[i].score(ctx, k.session, gathered[i], folds, out, i)
	}
	return out, err
}
