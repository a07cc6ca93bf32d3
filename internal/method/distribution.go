package method

import (
	"context"
	"math"
	"slices"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
	"github.com/krigo/krigo/modules/stvmfm"
)

// addDistributionFields adds the fields that follow the predictions.
func (p *krigingProblem) addDistributionFields(job *config.Job, layers []string, request Request) {
	if job.Output.Variance || request.Report || request.Validation {
		p.addFields(layers, output.Field{Kind: output.Variance, ReportOnly: !job.Output.Variance})
	}
	for _, probability := range job.Output.Quantiles {
		p.addFields(layers, output.Field{Kind: output.Quantile, Number: probability})
	}
	for _, threshold := range job.Output.Exceeds {
		p.addFields(layers, output.Field{Kind: output.Exceedance, Number: threshold})
	}
	p.Variance = len(p.Outputs) > p.Layers
}

// TimeScale is the distance that matters as much as one unit of time to a part, for cross-validation by areas.
func (p *krigingProblem) TimeScale(part int) float64 {
	return stvmfm.TimeScale(p.Parts[part].Set, &p.Parts[part].Groups[0].Model)
}

// kriger is the interpolator of one part by kriging: it turns its solver's estimates into the output's fields.
type kriger struct {
	setting *Setting
	set     *stdom.Set // with the values as measured
	solver  solver
	session *host.Session
	layers  []*distribution
}

func newKriger(p *krigingProblem, part *krigingPart, s solver, session *host.Session) *kriger {
	k := &kriger{setting: &p.Setting, set: part.Set, solver: s, session: session}
	for g := range part.Groups {
		for i := range part.Groups[g].Layers {
			k.layers = append(k.layers, newDistribution(part.Set, &part.Groups[g], i, p.Bounds))
		}
	}
	return k
}

func (k *kriger) close() { k.solver.close() }

func (k *kriger) predict(ctx context.Context, targets *placed, fields [][][]float64, tally *tile.Tally) error {
	steps, err := k.solver.predict(ctx, targets, tally)
	if err != nil {
		return err
	}
	for step, estimates := range steps {
		then := targets.at(step)
		hits := k.hits(then)
		for i, d := range k.layers {
			if err := d.fill(ctx, k.setting, estimates[i], then, hits, fields[step], tally); err != nil {
				return err
			}
		}
	}
	return nil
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

func (e *estimate) copyFrom(to int, source *estimate, from int) {
	e.prediction[to] = source.prediction[from]
	if source.variance != nil { // classes need none
		e.variance[to] = source.variance[from]
	}
	if e.correction != nil {
		e.correction[to] = source.correction[from]
	}
}

func (e *estimate) blankOutside(sane [2]float64) (blanked int) {
	if math.IsInf(sane[0], 0) {
		return 0
	}
	e.variance = slices.Clone(e.variance)
	for i, v := range e.prediction {
		if v < sane[0] || v > sane[1] {
			blanked++
			e.prediction[i] = math.NaN()
			if e.variance != nil {
				e.variance[i] = math.NaN()
			}
		}
	}
	return blanked
}
