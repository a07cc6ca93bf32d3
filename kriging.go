package krigo

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
)

// kriging is the interpolator of one part: one search, and one Kriger a model.
type kriging struct {
	problem *problem
	*part
	index   *astpsm.Index
	krigers func() ([]*ostkim.Kriger, error)
	sane    [][2]float64 // by layer: the predictions to believe, where the model is prone to wild ones
}

func newKriging(p *problem, part *part, index *astpsm.Index, session *host.Session) *kriging {
	k := &kriging{problem: p, part: part, index: index, sane: make([][2]float64, len(part.Set.Values))}
	options := ostkim.Options{Variance: p.Variance, Lognormal: p.Log, Block: p.Block != [2]float64{}, Memory: usableMemory()}
	k.krigers = sync.OnceValues(func() (krigers []*ostkim.Kriger, err error) {
		for i, m := range part.Models {
			set := part.Set
			if len(part.Models) > 1 {
				set = set.Layer(i)
			}
			kriger, err := ostkim.New(session, set, m, options)
			if err != nil {
				return krigers, err
			}
			krigers = append(krigers, kriger)
		}
		return krigers, nil
	})
	go k.krigers() //nolint:errcheck // builds the kernels during the first search; each later call gets the error
	for layer, values := range part.Set.Values {
		if k.sane[layer] = [2]float64{math.Inf(-1), math.Inf(1)}; tooSmooth(&part.Models[min(layer, len(part.Models)-1)]) {
			low, high := slices.Min(values), slices.Max(values)
			k.sane[layer] = [2]float64{low - (high-low)/2, high + (high-low)/2}
		}
	}
	return k
}

// tooSmooth reports a model that forces a smooth surface through every observation, which then swings between them.
func tooSmooth(m *model.Model) bool {
	smooth := func(sum model.Nested) bool {
		return sum.Sill() > 0 && sum.Nugget() <= 1e-9*sum.Sill() && !slices.ContainsFunc(sum, func(s model.Structure) bool {
			return s.PSill > 0 && s.Shape != model.Gaussian && (s.Shape != model.Matern || s.Smoothness < 4)
		})
	}
	switch m.Type {
	case model.Metric, model.SumMetric:
		return smooth(m.Joint)
	case model.Spatial:
		return smooth(m.Space)
	default:
		return smooth(m.Space) || smooth(m.Time)
	}
}

func (k *kriging) close() {
	krigers, _ := k.krigers()
	for _, kriger := range krigers {
		kriger.Close()
	}
}

// estimates are one layer's, before any back-transform. Layers may share the variance and the correction.
type estimates struct{ prediction, variance, correction []float64 }

// estimate runs every Kriger, and returns the estimates of each of the part's layers.
func (k *kriging) estimate(tally *tile.Tally, run func(*ostkim.Kriger) (*ostkim.Result, error)) ([]estimates, error) {
	krigers, err := k.krigers()
	if err != nil {
		return nil, err
	}
	var layers []estimates
	for _, kriger := range krigers {
		result, err := run(kriger)
		if err != nil {
			return nil, err
		}
		tally.Count(countSingular, result.Singular*len(result.Predictions))
		tally.Count(countRedone, result.Redone*len(result.Predictions))
		for _, prediction := range result.Predictions {
			e := estimates{prediction, result.Variance, result.Correction}
			tally.Count(countWild, e.blankOutside(k.sane[len(layers)]))
			layers = append(layers, e)
		}
	}
	return layers, nil
}

func (e *estimates) blankOutside(sane [2]float64) (blanked int) {
	if math.IsInf(sane[0], 0) {
		return 0
	}
	e.variance = slices.Clone(e.variance)
	for i, v := range e.prediction {
		if v < sane[0] || v > sane[1] {
			if e.prediction[i] = math.NaN(); e.variance != nil {
				e.variance[i] = math.NaN()
			}
			blanked++
		}
	}
	return blanked
}

// backTransform gives the mean and variance of the lognormal distribution of each target.
func (e estimates) backTransform() estimates {
	if e.correction == nil {
		return e
	}
	back := estimates{prediction: make([]float64, len(e.prediction)), variance: make([]float64, len(e.prediction))}
	for i, logarithm := range e.prediction {
		mean := math.Exp(logarithm + e.correction[i])
		back.prediction[i], back.variance[i] = mean, mean*mean*math.Expm1(e.variance[i])
	}
	return back
}

func (k *kriging) predict(ctx context.Context, targets *placed, result *tile.Result) error {
	groups := spareGroups.Get().(*astpsm.Groups)
	defer spareGroups.Put(groups)
	if err := k.index.Search(ctx, &targets.Targets, groups); err != nil {
		return err
	}
	result.Tally.Count(countTooFew, len(k.Set.Layers)*ungrouped(groups, targets.Len()))
	layers, err := k.estimate(&result.Tally, func(kriger *ostkim.Kriger) (*ostkim.Result, error) {
		return kriger.Predict(ctx, &targets.Targets, groups)
	})
	if err != nil {
		return err
	}
	for i, layer := range k.Set.Layers {
		layers[i] = layers[i].backTransform()
		if result.Values[layer] = layers[i].prediction; k.problem.Variance {
			result.Values[k.problem.Layers+layer] = layers[i].variance
		}
	}
	if k.problem.Block == [2]float64{} {
		k.removeRounding(targets, layers)
	}
	return nil
}

// removeRounding gives a target on an observation just that observation, and no variance.
func (k *kriging) removeRounding(targets *placed, layers []estimates) {
	targets.eachHit(k.Set, func(target, observation int) {
		for d := range targets.task.Drift {
			if targets.Drift[d][target] != k.Set.Drift[d][observation] {
				return
			}
		}
		for i, e := range layers {
			if math.IsNaN(e.prediction[target]) {
				continue
			}
			if e.prediction[target] = k.Observed[i][observation]; e.variance != nil {
				e.variance[target] = 0
			}
		}
	})
}

func (k *kriging) validate(ctx context.Context, f *folds) (*leftOut, error) {
	out := newLeftOut(k.part, true)
	record := func(observations []int32, layers []estimates) {
		for i, e := range layers {
			back := e.backTransform()
			for j, o := range observations {
				out.prediction[i][o], out.variance[i][o] = back.prediction[j], back.variance[j]
				out.score[i][o] = (k.Set.Values[i][o] - e.prediction[j]) / math.Sqrt(e.variance[j])
			}
		}
	}
	if f.single && takesAll(k.Rule, k.Set) && k.Set.Len() > max(1, k.Rule.Min) {
		layers, err := k.estimate(&out.tally, func(kriger *ostkim.Kriger) (*ostkim.Result, error) { return kriger.LeaveOneOut(ctx) })
		record(indices.Below(k.Set.Len()), layers)
		return out, err
	}
	search := k.index.Folds(f.of)
	return out, f.inBatches(ctx, k.part, &out.tally, func(ctx context.Context, observations []int32, tally *tile.Tally) error {
		var groups astpsm.Groups
		if err := search.Search(ctx, observations, &groups); err != nil {
			return err
		}
		tally.Count(countTooFew, len(k.Set.Layers)*ungrouped(&groups, len(observations)))
		targets := k.Set.AsTargets(observations)
		layers, err := k.estimate(tally, func(kriger *ostkim.Kriger) (*ostkim.Result, error) { return kriger.Predict(ctx, targets, &groups) })
		record(observations, layers)
		return err
	})
}
