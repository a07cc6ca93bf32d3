package spread

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/fault"
	"github.com/krigo/krigo/internal/indices"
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
	batchSize   = 4096
)

// Errors are the errors of one layer under one model.
type Errors struct {
	Field *Field

	set          *stdom.Set
	model        model.Model
	observations []int32   // by source
	neighbours   [][]int32 // by observation; nil for one that is no source
}

// Measure kriges the observations of a Set of one layer from each other. An observation that cannot be kriged, such
// as one whose neighbours all have the same drift, has no error to give.
func Measure(ctx context.Context, session *host.Session, set *stdom.Set, m model.Model) (*Errors, error) {
	kriger, err := ostkim.New(session, set, m, ostkim.Options{Variance: true})
	if err != nil {
		return nil, err
	}
	defer kriger.Close()
	e := &Errors{Field: &Field{Metric: metricOf(set, &m)}, set: set, model: m, neighbours: make([][]int32, set.Len())}
	metric := &e.Field.Metric
	folds := set.Station
	if len(set.X) == 1 {
		folds = indices.Below(set.Len())
	}
	search := astpsm.New(metric.stretched(set), astpsm.Rule{Nearest: neighbours, TimeScale: metric.TimeScale}).Folds(folds)

	sample := sampleOf(set.Len())
	// A sample's errors reach further, so that as many of them meet at a target.
	widening := math.Sqrt(float64(set.Len()) / float64(len(sample)))
	sources := make([]Source, len(sample))
	err = inBatches(ctx, len(sample), batchSize, func(ctx context.Context, from, to int) error {
		batch := sample[from:to]
		var found astpsm.Groups
		if err := search.Search(ctx, batch, &found); err != nil {
			return err
		}
		squares, err := e.squares(ctx, kriger, batch, &found)
		if err != nil {
			return err
		}
		for group := range found.Len() {
			for _, i := range found.Targets(group) {
				e.neighbours[batch[i]] = found.Observations(group)
				at := metric.ofObservation(set, batch[i])
				sources[from+int(i)] = Source{At: at, Reach: reachFactor * widening * e.furthest(&at, found.Observations(group)), Square: squares[i]}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, source := range sources {
		if source.Reach > 0 && !math.IsNaN(source.Square) {
			e.Field.Sources = append(e.Field.Sources, source)
			e.observations = append(e.observations, sample[i])
		}
	}
	e.Field.plant(0, len(e.observations), e.observations)
	return e, nil
}

// sampleOf depends on no row order, since a Set's order is that of places and times.
func sampleOf(n int) []int32 {
	sample := indices.Below(n)
	if n > mostSources {
		rand.New(rand.NewPCG(1, 2)).Shuffle(n, func(i, j int) { sample[i], sample[j] = sample[j], sample[i] })
		sample = sample[:mostSources]
		slices.Sort(sample)
	}
	return sample
}

func (e *Errors) furthest(from *Position, observations []int32) float64 {
	var squared float64
	for _, o := range observations {
		at := e.Field.Metric.ofObservation(e.set, o)
		squared = max(squared, at.squaredDistance(from))
	}
	return math.Sqrt(squared)
}

// squares kriges observations from their groups, and squares each error in units of its variance.
func (e *Errors) squares(ctx context.Context, kriger *ostkim.Kriger, observations []int32, groups *astpsm.Groups) ([]float64, error) {
	result, err := kriger.Predict(ctx, e.set.AsTargets(observations), groups)
	if err != nil {
		return nil, err
	}
	squares := make([]float64, len(observations))
	for i, o := range observations {
		residual, variance := e.set.Values[0][o]-result.Predictions[0][i], result.Variance[i]
		if e.set.Noise != nil {
			variance += e.set.Noise[o]
		}
		squares[i] = min(residual*residual/variance, mostSquare)
	}
	return squares, nil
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
