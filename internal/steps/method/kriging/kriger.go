package kriging

import (
	"context"
	"slices"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/internal/steps/fitting"
	"github.com/krigo/krigo/internal/steps/method"
	"github.com/krigo/krigo/internal/steps/spread"
	"github.com/krigo/krigo/modules/stdom"
)

// kriger is the interpolator of one part by kriging: it turns its solver's estimates into the output's fields.
type kriger struct {
	setting *method.Setting
	set     *stdom.Set // with the values as measured
	solver  Solver
	session *host.Session
	layers  []*distribution

	stations *stdom.Set // without times; nil unless a local spread tells the targets at a station from others
}

func newKriger(p *Problem, part *Part, s Solver, session *host.Session) *kriger {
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

func (k *kriger) Close() { k.solver.Close() }

func (k *kriger) Predict(ctx context.Context, targets *method.Placed, fields [][][]float64, tally *tile.Tally) error {
	steps, err := k.solver.Predict(ctx, targets, tally)
	if err != nil {
		return err
	}
	atStations := k.atStations(targets)
	for step, estimates := range steps {
		then := &situated{Placed: targets.AtStep(step), atStations: atStations}
		then.hits = k.setting.Hits(k.set, then.Placed)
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
	*method.Placed
	hits       []method.Hit
	atStations []int32 // at any time, and only where a local spread asks
}

func (k *kriger) atStations(targets *method.Placed) (found []int32) {
	if k.stations == nil {
		return nil
	}
	places := *targets
	places.Time, places.Times = 0, nil
	places.EachHit(k.stations, func(target, _ int) { found = append(found, int32(target)) })
	return found
}

func (k *kriger) Validate(ctx context.Context, folds *method.Folds) (*method.LeftOut, error) {
	// The whole of each layer is gathered first, since a local spread is quicker for many observations at once.
	gathered := make([]Estimate, len(k.layers))
	for i, d := range k.layers {
		gathered[i] = Estimate{Prediction: method.NoValues(len(folds.Tested)), variance: method.NoValues(len(folds.Tested))}
		if !d.transform.Linear() {
			gathered[i].correction = method.NoValues(len(folds.Tested))
		}
	}
	out := method.NewLeftOut(k.set, true)
	err := k.solver.LeaveOut(ctx, folds, &out.Tally, func(observations []int32, layers []Estimate) {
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
