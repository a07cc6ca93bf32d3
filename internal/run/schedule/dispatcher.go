package schedule

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/tile"
)

const (
	// leadBytes bounds the results that pile up behind a slow tile, beyond two for each slot.
	leadBytes = 64 << 20

	// A tile is overdue for a worker that could have computed it this many times over.
	overdueFactor = 2

	// patience is how often idle workers look for overdue tiles, and the least age of one.
	patience = 10 * time.Millisecond
)

// seat is a worker and what the dispatcher knows of it.
type seat struct {
	tile.Worker
	slots, busy, done int
	latency           time.Duration // of a recent call; 0 before the first
	failed            bool
}

// entry is a tile between Task and Deliver.
type entry struct {
	task    *tile.Task
	result  *tile.Result
	copies  int       // being computed
	started time.Time // of the latest copy
}

// outcome is the end of one call to Compute.
type outcome struct {
	seat   *seat
	entry  *entry
	result *tile.Result
	err    error
	took   time.Duration
}

// dispatcher holds all of a run's state, on one goroutine.
type dispatcher struct {
	work     Work
	seats    []*seat
	free     []*seat // one element a free slot, the longest free first
	slots    int
	working  int      // seats that have not failed
	window   []*entry // from the tile that is due
	orphans  []*entry // that no worker has
	issued   int
	finished int
	waiting  int // bytes of results in the window

	calls    sync.WaitGroup
	outcomes chan outcome
	due      chan *tile.Result
	warnings chan string
}

func newDispatcher(work Work, workers []tile.Worker) *dispatcher {
	d := &dispatcher{work: work, working: len(workers), due: make(chan *tile.Result), warnings: make(chan string, len(workers))}
	for _, worker := range workers {
		s := &seat{Worker: worker, slots: max(worker.Slots(), 1)}
		d.seats, d.slots = append(d.seats, s), d.slots+s.slots
	}
	// Every worker gets a first tile before any gets a second.
	for round := 0; len(d.free) < d.slots; round++ {
		for _, s := range d.seats {
			if round < s.slots {
				d.free = append(d.free, s)
			}
		}
	}
	d.outcomes = make(chan outcome, d.slots)
	return d
}

func (d *dispatcher) counts() []int {
	counts := make([]int, len(d.seats))
	for i, s := range d.seats {
		counts[i] = s.done
	}
	return counts
}

func (d *dispatcher) run(ctx context.Context) (err error) {
	defer fault.Recover(&err)
	ticker := time.NewTicker(patience)
	defer ticker.Stop()
	for d.issued < d.work.Tiles || len(d.window) > 0 {
		if err := d.handOut(ctx); err != nil {
			return err
		}
		var due chan<- *tile.Result
		var idle <-chan time.Time
		var next *tile.Result
		if len(d.window) > 0 {
			next = d.window[0].result
		}
		if next != nil {
			due = d.due
		} else if len(d.free) > 0 && d.working > 1 {
			idle = ticker.C
		}
		select {
		case due <- next:
			d.window[0].result, d.window[0] = delivered, nil
			d.window, d.waiting = d.window[1:], d.waiting-bytesOf(next)
		case o := <-d.outcomes:
			if err := d.settle(ctx, o); err != nil {
				return err
			}
		case <-idle:
			d.copyOverdue(ctx)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// delivered stands in for a result that has gone, so that a slow copy of its tile does not keep it in memory.
var delivered = new(tile.Result)

func bytesOf(result *tile.Result) int {
	bytes := 1 << 10 // so that empty results are bounded too
	for _, values := range result.Values {
		bytes += 8 * len(values)
	}
	return bytes
}

// handOut fills the free slots, with orphans first.
func (d *dispatcher) handOut(ctx context.Context) error {
	for ctx.Err() == nil && len(d.free) > 0 && (len(d.orphans) > 0 || d.mayIssue()) {
		if len(d.orphans) == 0 {
			task, err := d.work.Task(d.issued)
			if err != nil {
				return err
			}
			e := &entry{task: task}
			d.window, d.orphans, d.issued = append(d.window, e), append(d.orphans, e), d.issued+1
		}
		d.start(ctx, d.free[0], d.orphans[0])
		d.free, d.orphans = d.free[1:], d.orphans[1:]
	}
	return ctx.Err()
}

// mayIssue lets workers run far ahead of a slow tile, but not of slow delivery, where that would gain nothing.
func (d *dispatcher) mayIssue() bool {
	return d.issued < d.work.Tiles && (len(d.window) < 2*d.slots || d.window[0].result == nil && d.waiting < leadBytes)
}

func (d *dispatcher) start(ctx context.Context, s *seat, e *entry) {
	task, started := e.task, time.Now()
	e.copies, e.started = e.copies+1, started
	s.busy++
	d.calls.Go(func() {
		result, err := compute(ctx, s, task)
		d.outcomes <- outcome{s, e, result, err, time.Since(started)}
	})
}

func compute(ctx context.Context, worker tile.Worker, task *tile.Task) (_ *tile.Result, err error) {
	defer fault.Recover(&err)
	return worker.Compute(ctx, task)
}

// copyOverdue gives each idle worker the earliest tile that is overdue for it.
func (d *dispatcher) copyOverdue(ctx context.Context) {
	now := time.Now()
	d.free = slices.DeleteFunc(d.free, func(s *seat) bool {
		if s.busy > 0 || s.latency == 0 {
			return false
		}
		for _, e := range d.window {
			if e.result == nil && now.Sub(e.started) > max(overdueFactor*s.latency, patience) {
				d.start(ctx, s, e)
				return true
			}
		}
		return false
	})
}

func (d *dispatcher) settle(ctx context.Context, o outcome) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s, e := o.seat, o.entry
	s.busy--
	e.copies--
	if o.err != nil {
		if e.result == nil && e.copies == 0 {
			d.orphans = append(d.orphans, e)
		}
		return d.retire(s, o.err)
	}
	if !s.failed {
		d.free = append(d.free, s)
	}
	s.latency = max(o.took, s.latency/2, 1)
	if e.result == nil {
		e.task, e.result = nil, o.result
		d.waiting += bytesOf(o.result)
		d.finished++
		s.done++
	}
	return nil
}

// retire takes a failed worker off the run, and returns an error if that ends it.
func (d *dispatcher) retire(s *seat, err error) error {
	if errors.Is(err, fault.ErrInput) {
		return err
	}
	if s.failed {
		return nil
	}
	s.failed = true
	d.free = slices.DeleteFunc(d.free, func(other *seat) bool { return other == s })
	d.working--
	if d.working == 0 && d.finished < d.work.Tiles {
		return err
	}
	d.warnings <- fmt.Sprintf("%s failed, and the other devices took its tiles: %v", s.Name(), err)
	return nil
}
