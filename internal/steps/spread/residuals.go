package spread

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/ostkim"
	"github.com/krigo/krigo/modules/stdom"
)

const (
	neighbours  = 16      // that an observation is kriged from
	reachFactor = 2       // an error's reach, in distances to its furthest neighbour
	mostSquare  = 100     // a blunder counts as an error of 10 standard deviations
	mostSources = 1 << 18 // larger data gives a fixed random sample of its errors
	batchSize   = 2048
)

// residuals are the errors of one layer under one model, in one situation.
type residuals struct {
	field

	set    *stdom.Set
	model  model.Model
	kriged []kriged // by source
}

// kriged is an observation as its neighbours predict it.
type kriged struct {
	observation    int32
	neighbours     []int32
	mean, variance float64 // the variance includes the observation's own noise
	square         float64 // of the error, in units of the variance; NaN for none
}

// measure kriges the observations of a Set of one layer, each without its fold. It runs on the Go engine, so that every
// device and rank gets the same field. An observation that cannot be kriged, such as one whose neighbours all have the
// same drift, has no error to give.
func measure(ctx context.Context, set *stdom.Set, m model.Model, metric metric, folds []int32) (*residuals, error) {
	kriger, err := ostkim.New(nil, set, m, ostkim.Options{Variance: true})
	if err != nil {
		return nil, err
	}
	defer kriger.Close()
	r := &residuals{field: field{metric: metric}, set: set, model: m}
	search := astpsm.New(set, metric.nearest(neighbours)).Folds(folds)
	sample := sampleOf(set.Len(), mostSources)
	all := make([]kriged, len(sample))
	err = inBatches(ctx, len(sample), batchSize, func(ctx context.Context, from, to int) error {
		var found astpsm.Groups
		if err := search.Search(ctx, sample[from:to], &found); err != nil {
			return err
		}
		batch, err := r.krige(ctx, kriger, sample[from:to], &found)
		copy(all[from:to], batch)
		return err
	})
	if err != nil {
		return nil, err
	}
	// A sample's errors reach further, so that as many of them meet at a target.
	widening := math.Sqrt(float64(set.Len()) / float64(len(sample)))
	all = slices.DeleteFunc(all, func(k kriged) bool { return math.IsNaN(k.square) })
	sources := make([]source, len(all))
	for i, k := range all {
		at := metric.ofObservation(set, k.observation)
		sources[i] = source{at: at, reach: reachFactor * widening * r.furthest(&at, k.neighbours), square: k.square}
	}
	r.tested = testedVariance(all)
	r.kriged = indices.Pick(all, r.index(sources))
	return r, nil
}

// testedVariance lies a little above most of the errors' variances, so that it covers any target among even data.
func testedVariance(all []kriged) float64 {
	const share, margin = 0.9, 1.5
	if len(all) == 0 {
		return 0
	}
	variances := make([]float64, len(all))
	for i, k := range all {
		variances[i] = k.variance
	}
	slices.Sort(variances)
	return margin * variances[int(share*float64(len(all)))]
}

// foldsOf keeps a station's observations together for a new place. A lone series has no other station to draw on.
func foldsOf(set *stdom.Set, s situation) []int32 {
	if s == gapInSeries || len(set.X) == 1 {
		return indices.Below(set.Len())
	}
	return set.Station
}

// sampleOf picks at most so many of the numbers below n, ascending and always alike.
func sampleOf(n, most int) []int32 {
	sample := indices.Below(n)
	if n <= most {
		return sample
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range most {
		j := i + random.IntN(n-i)
		sample[i], sample[j] = sample[j], sample[i]
	}
	slices.Sort(sample[:most])
	return sample[:most]
}

func (r *residuals) furthest(from *position, observations []int32) float64 {
	var squared float64
	for _, o := range observations {
		at := r.metric.ofObservation(r.set, o)
		squared = max(squared, at.Squared(from))
	}
	return math.Sqrt(squared)
}

// krige predicts observations from their groups.
func (r *residuals) krige(ctx context.Context, kriger *ostkim.Kriger, observations []int32, groups *astpsm.Groups) ([]kriged, error) {
	result, err := kriger.Predict(ctx, r.set.AsTargets(observations), groups)
	if err != nil {
		return nil, err
	}
	all := make([]kriged, len(observations))
	for i, o := range observations {
		k := kriged{observation: o, mean: result.Predictions[0][i], variance: result.Variance[i]}
		if r.set.Noise != nil {
			k.variance += r.set.Noise[o]
		}
		k.variance += r.model.Noise * r.set.NoiseShare(o)
		residual := r.set.Values[0][o] - k.mean
		k.square = min(residual*residual/k.variance, mostSquare)
		all[i] = k
	}
	for group := range groups.Len() {
		for _, target := range groups.Targets(group) {
			all[target].neighbours = groups.Observations(group)
		}
	}
	return all, nil
}

// inBatches works on several ranges of [0, n) at once, so that searching overlaps with solving.
func inBatches(ctx context.Context, n, size int, work func(ctx context.Context, from, to int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	for from := 0; from < n; from += size {
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			if err := ctx.Err(); err != nil {
				return err
			}
			return work(ctx, from, min(from+size, n))
		})
	}
	return group.Wait()
}
