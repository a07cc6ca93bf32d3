// Package schedule shares a run's tiles among workers, which may be devices of this machine or of other ranks.
//
// A worker gets a tile whenever it has a free slot, so faster workers take more. One that finds nothing new to do
// computes a second copy of a tile that is overdue elsewhere, and the first result counts.
package schedule

import (
	"context"
	"errors"
	"sync"

	"github.com/krigo/krigo/internal/run/tile"
)

// Work is a run's tiles, numbered from 0.
type Work struct {
	Tiles int

	// Task is called once for each tile, in order, from one goroutine. It overlaps with Deliver.
	Task func(index int) (*tile.Task, error)

	// Deliver is called once for each tile, in order, from the goroutine that called Run.
	Deliver func(index int, result *tile.Result) error

	// Warn hears of each worker that fails while others go on. It is called from the same goroutine as Deliver.
	Warn func(message string)
}

// Run computes and delivers every tile, and returns how many each worker did. No call to a worker or to a function
// of work outlasts it. Workers must not change a Task, since two may hold the same one.
//
// A worker that fails gets no more tiles. The run ends early with the error of the last worker, of Task, of Deliver
// or of ctx, or with a worker's error that matches fault.ErrInput.
func Run(ctx context.Context, work Work, workers []tile.Worker) ([]int, error) {
	if len(workers) == 0 {
		return nil, errors.New("schedule: there is no worker")
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	d := newDispatcher(work, workers)
	var dispatching sync.WaitGroup
	var failure error
	dispatching.Go(func() {
		failure = d.run(ctx)
		close(d.due)
		stop()
		d.calls.Wait()
	})
	err := deliver(work, d.due, d.warnings)
	if err != nil {
		stop()
	}
	dispatching.Wait()
	for len(d.warnings) > 0 {
		work.Warn(<-d.warnings)
	}
	if err == nil {
		err = failure
	}
	return d.counts(), err
}

func deliver(work Work, due <-chan *tile.Result, warnings <-chan string) error {
	for index := 0; ; {
		select {
		case message := <-warnings:
			work.Warn(message)
		case result, open := <-due:
			if !open {
				return nil
			}
			if err := work.Deliver(index, result); err != nil {
				return err
			}
			index++
		}
	}
}
