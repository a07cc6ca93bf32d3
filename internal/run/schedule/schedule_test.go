package schedule

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/run/tile"
)

// The tests run on synctest's clock, so their durations are exact and take no real time.

var errBroken = errors.New("broken")

// device computes one tile at a time, and queues the rest of its slots.
type device struct {
	name       string
	slots      int
	pace       time.Duration
	values     int   // in a result, beyond the first
	failAfter  int64 // calls
	failure    error
	turn       chan struct{}
	starts     atomic.Int64
	calls      atomic.Int64 // that were not cancelled
	busy, peak int
	mutex      sync.Mutex
}

func newDevice(name string, slots int, pace time.Duration) *device {
	return &device{name: name, slots: slots, pace: pace, turn: make(chan struct{}, 1)}
}

func (d *device) failing(after int64, err error) *device {
	d.failAfter, d.failure = after, err
	return d
}

func (d *device) Name() string { return d.name }
func (d *device) Slots() int   { return d.slots }

func (d *device) count(change int) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.busy += change
	d.peak = max(d.peak, d.busy)
}

func (d *device) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	d.starts.Add(1)
	d.count(1)
	defer d.count(-1)
	d.turn <- struct{}{}
	defer func() { <-d.turn }()
	select {
	case <-time.After(d.pace):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if d.calls.Add(1) > d.failAfter && d.failure != nil {
		return nil, d.failure
	}
	return &tile.Result{Values: [][]float64{{task.Time}, make([]float64, d.values)}}, nil
}

// trial is a run that checks the order of its calls.
type trial struct {
	tiles             int
	deliver           func(index int) error
	issued, delivered atomic.Int64
	lead              int64 // the most tiles between Task and Deliver
	warnings          []string
	counts            []int
	took              time.Duration
}

func (r *trial) run(ctx context.Context, t *testing.T, devices ...*device) (err error) {
	t.Helper()
	var workers []tile.Worker
	for _, d := range devices {
		workers = append(workers, d)
	}
	start := time.Now()
	r.counts, err = Run(ctx, Work{
		Tiles: r.tiles,
		Task: func(index int) (*tile.Task, error) {
			if due := r.issued.Add(1) - 1; int64(index) != due {
				t.Errorf("task %d was asked for in place of %d", index, due)
			}
			r.lead = max(r.lead, r.issued.Load()-r.delivered.Load())
			return &tile.Task{Time: float64(index)}, nil
		},
		Deliver: func(index int, result *tile.Result) error {
			if due := r.delivered.Add(1) - 1; int64(index) != due || result.Values[0][0] != float64(index) {
				t.Errorf("tile %v came as %d in place of %d", result.Values[0][0], index, due)
			}
			if r.deliver == nil {
				return nil
			}
			return r.deliver(index)
		},
		Warn: func(message string) { r.warnings = append(r.warnings, message) },
	}, workers)
	r.took = time.Since(start)
	for _, d := range devices {
		if d.busy != 0 || d.peak > d.slots {
			t.Errorf("%s has %d calls left, and had %d at once in %d slots", d.name, d.busy, d.peak, d.slots)
		}
	}
	return err
}

func (r *trial) finish(t *testing.T, devices ...*device) {
	t.Helper()
	if err := r.run(t.Context(), t, devices...); err != nil {
		t.Fatal(err)
	}
	sum := 0
	for _, count := range r.counts {
		sum += count
	}
	if sum != r.tiles || r.delivered.Load() != int64(r.tiles) {
		t.Fatalf("of %d tiles the workers did %v, and %d were delivered", r.tiles, r.counts, r.delivered.Load())
	}
}

func TestEveryTileComesOnceInOrder(t *testing.T) {
	for _, tiles := range []int{0, 1, 2, 7, 500} {
		t.Run(fmt.Sprint(tiles), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				(&trial{tiles: tiles}).finish(t, newDevice("a", 3, 7*time.Millisecond), newDevice("b", 1, time.Second), newDevice("c", 2, 0))
			})
		})
	}
}

func TestFasterWorkersTakeMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, fast := trial{tiles: 1100}, newDevice("fast", 2, time.Second)
		r.finish(t, fast, newDevice("slow", 2, 10*time.Second))
		if r.counts[1] < 98 || r.counts[1] > 100 || r.took > 1010*time.Second || fast.peak != 2 {
			t.Errorf("shares of %v in %v, %d at once; want 1000 and 100 in 1000 s, 2 at once", r.counts, r.took, fast.peak)
		}
	})
}

func TestEqualWorkersComputeNothingTwice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, a, b := trial{tiles: 101}, newDevice("a", 2, time.Second), newDevice("b", 2, time.Second)
		r.finish(t, a, b)
		if calls := a.starts.Load() + b.starts.Load(); calls != 101 || r.took != 51*time.Second {
			t.Errorf("%d calls in %v, want 101 in 51 s", calls, r.took)
		}
	})
}

func TestStuckWorkerHoldsNeitherTimeNorMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, fast := trial{tiles: 60}, newDevice("fast", 2, time.Second)
		fast.values = leadBytes / 8 / 16
		r.finish(t, newDevice("stuck", 2, time.Hour), fast)
		if !slices.Equal(r.counts, []int{0, 60}) || r.took > 61*time.Second || r.lead > 16+4+1 {
			t.Errorf("shares of %v in %v with a lead of %d; want all on one in 60 s, with at most 21", r.counts, r.took, r.lead)
		}
	})
}

func TestDeliveryOverlapsAndBoundsTheLead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := trial{tiles: 100, deliver: func(int) error { time.Sleep(3 * time.Second); return nil }}
		r.finish(t, newDevice("a", 1, time.Second))
		if r.took != 301*time.Second || r.lead > 3 {
			t.Errorf("%v with a lead of %d, want 301 s and at most 3", r.took, r.lead)
		}
	})
}

func TestFailedWorkerHandsItsTilesOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := trial{tiles: 50}
		r.finish(t, newDevice("old card", 3, time.Second).failing(4, errBroken), newDevice("b", 2, time.Second))
		if r.counts[0] != 4 || len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "old card") || !strings.Contains(r.warnings[0], "broken") {
			t.Errorf("shares of %v and warnings %q", r.counts, r.warnings)
		}
	})
}

func TestWhatEndsARun(t *testing.T) {
	sound := func() *device { return newDevice("sound", 2, time.Second) }
	for name, test := range map[string]struct {
		run  func(ctx context.Context, t *testing.T, r *trial) error
		want error
	}{
		"the last worker": {func(ctx context.Context, t *testing.T, r *trial) error {
			return r.run(ctx, t, sound().failing(1, errors.New("first")), sound().failing(5, errBroken))
		}, errBroken},
		"wrong input": {func(ctx context.Context, t *testing.T, r *trial) error {
			return r.run(ctx, t, sound(), sound().failing(2, fault.Inputf("too large")))
		}, fault.ErrInput},
		"delivery": {func(ctx context.Context, t *testing.T, r *trial) error {
			r.deliver = func(int) error { return errBroken }
			return r.run(ctx, t, sound(), sound())
		}, errBroken},
		"a task": {func(ctx context.Context, _ *testing.T, r *trial) error {
			_, err := Run(ctx, Work{Tiles: r.tiles, Task: func(int) (*tile.Task, error) { return nil, errBroken }}, []tile.Worker{sound()})
			return err
		}, errBroken},
		"the context": {func(ctx context.Context, t *testing.T, r *trial) error {
			ctx, cancel := context.WithTimeout(ctx, 2500*time.Millisecond)
			defer cancel()
			err := r.run(ctx, t, sound(), sound())
			if len(r.warnings) > 0 {
				t.Errorf("warnings %q", r.warnings)
			}
			return err
		}, context.DeadlineExceeded},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := &trial{tiles: 1000}
				if err := test.run(t.Context(), t, r); !errors.Is(err, test.want) || r.took > 6*time.Second {
					t.Errorf("%v after %v, want %v at once", err, r.took, test.want)
				}
			})
		})
	}
}

type instant struct{}

func (instant) Name() string { return "instant" }
func (instant) Slots() int   { return 2 }
func (instant) Compute(context.Context, *tile.Task) (*tile.Result, error) {
	return &tile.Result{}, nil
}

// BenchmarkTile gives the scheduler's own cost for a tile.
func BenchmarkTile(b *testing.B) {
	for _, workers := range []int{1, 1000} {
		b.Run(fmt.Sprint(workers, " workers"), func(b *testing.B) {
			_, err := Run(b.Context(), Work{
				Tiles:   b.N,
				Task:    func(int) (*tile.Task, error) { return &tile.Task{}, nil },
				Deliver: func(int, *tile.Result) error { return nil },
			}, slices.Repeat([]tile.Worker{instant{}}, workers))
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
