package method

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/internal/output"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// addDistributionFields adds the fields that follow the predictions.
func (p *krigingProblem) addDistributionFields(job *config.Job, layers []string, request Request) {
	p.Variance = job.Output.Variance || request.Report || request.Validation
	if p.Variance {
		p.addFields(layers, output.Field{Kind: output.Variance, ReportOnly: !job.Output.Variance})
	}
}

// kriger is the interpolator of one part by kriging: it turns its solver's estimates into the output's fields.
type kriger struct {
	problem *krigingProblem
	set     *stdom.Set // with the values as measured
	solver  solver
	layers  []krigedLayer
}

type krigedLayer struct {
	values []float64  // on the model's scale
	sane   [2]float64 // the predictions to believe, where the model is prone to wild ones
}

func newKriger(p *krigingProblem, part *krigingPart, s solver, _ *host.Session) *kriger {
	k := &kriger{problem: p, set: part.Set, solver: s}
	for _, group := range part.Groups {
		for _, values := range group.Values {
			layer := krigedLayer{values: values, sane: [2]float64{math.Inf(-1), math.Inf(1)}}
			if part.Set.Noise == nil && fitting.TooSmooth(&group.Model) {
				low, high := slices.Min(values), slices.Max(values)
				layer.sane = [2]float64{low - (high-low)/2, high + (high-low)/2}
			}
			k.layers = append(k.layers, layer)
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
	for step, layers := range steps {
		for i, layer := range k.set.Layers {
			tally.Count(countWild, layers[i].blankOutside(k.layers[i].sane))
			layers[i] = layers[i].backTransform()
			fields[step][layer] = layers[i].prediction
			if k.problem.Variance {
				fields[step][k.problem.Layers+layer] = layers[i].variance
			}
		}
		if k.problem.Block == nil {
			k.removeRounding(targets.at(step), layers)
		}
	}
	return nil
}

func (k *kriger) validate(ctx context.Context, folds *Folds) (*LeftOut, error) {
	out := newLeftOut(k.set, true)
	var wild atomic.Int64
	err := k.solver.leaveOut(ctx, folds, &out.Tally, func(observations []int32, layers []estimate) {
		for i, e := range layers {
			wild.Add(int64(e.blankOutside(k.layers[i].sane)))
			back := e.backTransform()
			for j, o := range observations {
				out.Prediction[i][o], out.Variance[i][o] = back.prediction[j], back.variance[j]
				out.Score[i][o] = (k.layers[i].values[o] - e.prediction[j]) / math.Sqrt(e.variance[j])
			}
		}
	})
	out.Tally.Count(countWild, int(wild.Load()))
	return out, err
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

// backTransform gives the mean and variance of the lognormal distribution of each target.
func (e estimate) backTransform() estimate {
	if e.correction == nil {
		return e
	}
	back := estimate{prediction: make([]float64, len(e.prediction)), variance: make([]float64, len(e.prediction))}
	for i, logarithm := range e.prediction {
		mean := math.Exp(logarithm + e.correction[i])
		back.prediction[i], back.variance[i] = mean, mean*mean*math.Expm1(e.variance[i])
	}
	return back
}

// removeRounding gives a target on an exact observation just that observation, and no variance.
func (k *kriger) removeRounding(targets *placed, layers []estimate) {
	targets.eachHit(k.set, func(target, observation int) {
		if k.set.Noise != nil && k.set.Noise[observation] > 0 {
			return
		}
		for d := range targets.task.Drift {
			if targets.Drift[d][target] != k.set.Drift[d][observation] {
				return
			}
		}
		for i, e := range layers {
			if math.IsNaN(e.prediction[target]) {
				continue
			}
			e.prediction[target] = k.set.Values[i][observation]
			if e.variance != nil {
				e.variance[target] = 0
			}
		}
	})
}
