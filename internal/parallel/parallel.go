// Package parallel spreads loops over the processor's cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Chunks calls work on consecutive ranges of at most size items that together cover [0, n), several at a time.
// It returns early, with the context's error, once ctx is done.
func Chunks(ctx context.Context, n, size int, work func(from, to int)) error {
	var next atomic.Int64
	drain := func() {
		for ctx.Err() == nil {
			from := int(next.Add(int64(size))) - size
			if from >= n {
				return
			}
			work(from, min(from+size, n))
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (n+size-1)/size) - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
	return ctx.Err()
}
