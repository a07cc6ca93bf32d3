package method

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/tile"
	"github.com/krigo/krigo/modules/stdom"
)

// Folds divides a Set's observations for cross-validation.
type Folds struct {
	Of     []int32 // by observation
	Count  int
	Single bool    // whether each observation is alone in its fold
	Tested []int32 // the observations to predict, ascending
}

// InBatches hands out the tested observations, several batches at once, so that searching overlaps with solving.
// With oneFoldAtATime the batches follow the folds, for a fold has one system that is kept only until the next.
func (f *Folds) InBatches(ctx context.Context, set *stdom.Set, oneFoldAtATime bool, total *tile.Tally,
	work func(context.Context, []int32, *tile.Tally) error) error {
	const batch = 2048
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0) + 1)
	key := set.Step
	if oneFoldAtATime {
		key = f.Of
		group.SetLimit(1)
	}
	ordered := slices.SortedStableFunc(slices.Values(f.Tested), func(a, b int32) int { return cmp.Compare(key[a], key[b]) })
	var mutex sync.Mutex
	for observations := range slices.Chunk(ordered, batch) {
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			var tally tile.Tally
			err = work(ctx, observations, &tally)
			mutex.Lock()
			defer mutex.Unlock()
			total.Add(tally)
			return err
		})
	}
	return group.Wait()
}

// ByStep lists some observations of a Set under their times.
func ByStep(set *stdom.Set, observations []int32) [][]int32 {
	lists := make([][]int32, len(set.Times))
	for _, o := range observations {
		lists[set.Step[o]] = append(lists[set.Step[o]], o)
	}
	return lists
}
