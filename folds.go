package krigo

import (
	"cmp"
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/internal/indices"
	"github.com/krigo/krigo/internal/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// folds divides a Set's observations for cross-validation.
type folds struct {
	of     []int32 // by observation
	count  int
	single bool    // whether each observation is alone in its fold
	tested []int32 // the observations to predict, ascending
}

// newFolds deals units, which are observations or stations, into count folds; 0 gives each its own.
// The deal depends on no row order, since a Set's order is that of places and times.
func newFolds(units []int32, count int) *folds {
	f := &folds{of: slices.Clone(units), tested: indices.Below(len(units))}
	total := int(slices.Max(units)) + 1
	if count > 0 && count < total {
		order := fixedRandom().Perm(total)
		for i, unit := range units {
			f.of[i] = int32(order[unit] % count)
		}
		total = count
	}
	f.count, f.single = total, total == len(units)
	return f
}

func fixedRandom() *rand.Rand { return rand.New(rand.NewPCG(1983, 2018)) }

// sample tests at most n observations.
func (f *folds) sample(n int) {
	if len(f.tested) > n {
		fixedRandom().Shuffle(len(f.tested), func(i, j int) { f.tested[i], f.tested[j] = f.tested[j], f.tested[i] })
		f.tested = f.tested[:n]
		slices.Sort(f.tested)
	}
}

// inBatches hands out the tested observations, several batches at once, so that searching overlaps with solving.
func (f *folds) inBatches(ctx context.Context, p *part, total *tile.Tally, work func(context.Context, []int32, *tile.Tally) error) error {
	const batch = 2048
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	key := p.Set.Step
	if takesAll(p.Rule, p.Set) {
		key = f.of // a fold has one system, which is kept only until the next
		group.SetLimit(1)
	}
	ordered := slices.SortedStableFunc(slices.Values(f.tested), func(a, b int32) int { return cmp.Compare(key[a], key[b]) })
	var mutex sync.Mutex
	for observations := range slices.Chunk(ordered, batch) {
		group.Go(func() error {
			var tally tile.Tally
			err := work(ctx, observations, &tally)
			mutex.Lock()
			defer mutex.Unlock()
			total.Add(tally)
			return err
		})
	}
	return group.Wait()
}

// leftOut is a part's cross-validation, by layer and observation. NaN marks those without a prediction.
type leftOut struct {
	prediction      [][]float64
	variance, score [][]float64 // for kriging; the score is the error in standard deviations
	tally           tile.Tally
}

func newLeftOut(p *part, withVariance bool) *leftOut {
	out := &leftOut{}
	for range p.Set.Layers {
		if out.prediction = append(out.prediction, noValues(p.Set.Len())); withVariance {
			out.variance, out.score = append(out.variance, noValues(p.Set.Len())), append(out.score, noValues(p.Set.Len()))
		}
	}
	return out
}

// byStep lists some observations of a Set under their times.
func byStep(set *stdom.Set, observations []int32) [][]int32 {
	lists := make([][]int32, len(set.Times))
	for _, o := range observations {
		lists[set.Step[o]] = append(lists[set.Step[o]], o)
	}
	return lists
}
