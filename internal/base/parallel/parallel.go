// Package parallel spreads loops over the processor's cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/krigo/krigo/internal/base/fault"
)

// Chunks calls work on consecutive ranges of at most size items that together cover [0, n), several at a time.
// It returns early, with the context's error, once ctx is done. A panic in work comes back as an error.
func Chunks(ctx context.Context, n, size int, work func(from, to int)) error {
	var next atomic.Int64
	drain := func() (err error) {
		defer fault.Recover(&err)
		for ctx.Err() == nil {
			from := int(next.Add(int64(size))) - size
			if from >= n {
				break
			}
			work(from, min(from+size, n))
		}
		return nil
	}
	var helpers errgroup.Group
	for range min(runtime.GOMAXPROCS(0), (n+size-1)/size) - 1 {
		helpers.Go(drain)
	}
	return cmp.Or(drain(), helpers.Wait(), ctx.Err())
}
