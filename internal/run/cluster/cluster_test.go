package cluster

import (
	"bytes"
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
	"github.com/krigo/krigo/internal/run/schedule"
	"github.com/krigo/krigo/internal/run/tile"
)

// memoryLink joins ranks within one process.
type memoryLink struct {
	rank          int
	all           []*memoryLink
	packets       chan packet
	problem       chan []byte
	dead, aborted atomic.Bool
}

func (m *memoryLink) inbox() <-chan packet      { return m.packets }
func (m *memoryLink) finish(time.Duration) bool { return true }
func (m *memoryLink) abort(int)                 { m.aborted.Store(true) }

func (m *memoryLink) send(to int, body []byte) {
	if !m.dead.Load() {
		m.all[to].packets <- packet{m.rank, body}
	}
}

func (m *memoryLink) broadcast(buffer []byte) <-chan struct{} {
	done := make(chan struct{})
	close(done)
	if m.rank > 0 {
		copy(buffer, <-m.problem)
		return done
	}
	for _, other := range m.all[1:] {
		other.problem <- buffer
	}
	return done
}

// doubler fails, if it has an error, from tile 20 on.
type doubler struct {
	pace time.Duration
	err  error
}

func (doubler) Name() string { return "doubler" }
func (doubler) Slots() int   { return 2 }

func (d doubler) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	select {
	case <-time.After(d.pace):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if d.err != nil && task.Time >= 20 {
		return nil, d.err
	}
	doubled := make([]float64, len(task.X))
	for i, x := range task.X {
		doubled[i] = 2 * x
	}
	return &tile.Result{Values: [][]float64{doubled}}, nil
}

// lead is rank 0's part, with no device of its own. Tiles are of very different sizes.
func lead(ctx context.Context, c *Cluster, problem []byte) (counts []int, warnings []string, err error) {
	ctx = c.Watch(ctx)
	warn := func(message string) { warnings = append(warnings, message) }
	c.Send(problem)
	size := func(index int) int { return 1 + index%4/3*50_000 }
	workers, err := c.Workers(ctx, warn)
	if err == nil {
		counts, err = schedule.Run(ctx, schedule.Work{
			Tiles: 60,
			Task: func(index int) (*tile.Task, error) {
				return &tile.Task{Time: float64(index), X: slices.Repeat([]float64{float64(index)}, size(index))}, nil
			},
			Deliver: func(index int, result *tile.Result) error {
				if !slices.Equal(result.Values[0], slices.Repeat([]float64{2 * float64(index)}, size(index))) {
					return fmt.Errorf("tile %d is wrong", index)
				}
				return nil
			},
			Warn: warn,
		}, workers)
	}
	if failure := Failure(ctx); failure != nil {
		err = failure
	}
	return counts, warnings, err
}

func opening(want []byte, workers ...tile.Worker) Opener {
	return func(_ context.Context, problem []byte, warn func(string)) ([]tile.Worker, error) {
		if !bytes.Equal(problem, want) {
			return nil, errors.New("the problem is wrong")
		}
		warn("a slow device")
		return workers, nil
	}
}

// job is three ranks on synctest's clock.
type job struct {
	links   []*memoryLink
	head    *Cluster
	served  [3]error
	serving sync.WaitGroup
}

var problem = []byte("wells")

// startJob gives rank 1 a sound device, and rank 2 the context and the Opener.
func startJob(ctx context.Context, open Opener) *job {
	j := &job{links: make([]*memoryLink, 3)}
	for rank := range j.links {
		j.links[rank] = &memoryLink{rank: rank, all: j.links, packets: make(chan packet, 1000), problem: make(chan []byte, 1)}
	}
	serve := func(ctx context.Context, rank int, open Opener) {
		c := join(world{link: j.links[rank], rank: rank, size: 3})
		j.served[rank] = c.Serve(ctx, open)
		c.Leave(0)
	}
	j.serving.Go(func() { serve(context.WithoutCancel(ctx), 1, opening(problem, doubler{pace: time.Minute})) })
	j.serving.Go(func() { serve(ctx, 2, open) })
	j.head = join(world{link: j.links[0], size: 3})
	return j
}

func (j *job) leaveInOrder(t *testing.T) {
	t.Helper()
	j.head.Leave(0)
	j.serving.Wait()
	for rank, link := range j.links {
		if j.served[rank] != nil || link.aborted.Load() || len(link.packets) > 0 {
			t.Errorf("rank %d: %v, aborted %v, %d unread messages", rank, j.served[rank], link.aborted.Load(), len(link.packets))
		}
	}
}

func TestDevicesOfOtherRanksWorkAndFailOneByOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := startJob(t.Context(), opening(problem, doubler{pace: time.Minute}, doubler{time.Minute, errors.New("overheated")}))
		time.Sleep(time.Hour) // a long fit is not silence
		counts, warnings, err := lead(t.Context(), j.head, problem)
		if err != nil || len(counts) != 3 || slices.Min(counts) == 0 {
			t.Errorf("shares of %v: %v", counts, err)
		}
		if len(warnings) != 2 || warnings[0] != "rank 1 and 1 more: a slow device" ||
			!strings.HasPrefix(warnings[1], "rank 2") || !strings.HasSuffix(warnings[1], "overheated") {
			t.Errorf("warnings %q", warnings)
		}
		j.leaveInOrder(t)
	})
}

func TestRanksLeaveWithoutAProblem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { startJob(t.Context(), nil).leaveInOrder(t) })
}

func TestFailedRankEndsTheJob(t *testing.T) {
	for want, test := range map[string]struct {
		open     Opener
		lifetime time.Duration
		input    bool
	}{
		"no such device": {func(context.Context, []byte, func(string)) ([]tile.Worker, error) {
			return nil, fault.Inputf("no such device")
		}, time.Hour, true},
		"overheated":   {opening(problem, doubler{time.Minute, errors.New("overheated")}), time.Hour, false},
		"told to stop": {opening(problem, doubler{pace: time.Minute}), 90 * time.Second, false},
	} {
		t.Run(want, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), test.lifetime)
				defer cancel()
				j, start := startJob(ctx, test.open), time.Now()
				_, warnings, err := lead(t.Context(), j.head, problem)
				j.leaveInOrder(t)
				if text := fmt.Sprint(err); !strings.HasPrefix(text, "rank 2") || !strings.HasSuffix(text, want) ||
					errors.Is(err, fault.ErrInput) != test.input || len(warnings) > 1 || time.Since(start) > 8*time.Minute {
					t.Errorf("%v after %v, with the warnings %q", err, time.Since(start), warnings)
				}
			})
		})
	}
}

func TestSilentRankEndsTheJob(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j, start := startJob(t.Context(), opening(problem, doubler{pace: time.Minute})), time.Now()
		time.AfterFunc(time.Second, func() { j.links[2].dead.Store(true) })
		_, _, err := lead(t.Context(), j.head, problem)
		j.head.Leave(1)
		if !strings.HasPrefix(fmt.Sprint(err), "rank 2 has not answered") || !j.links[0].aborted.Load() || time.Since(start) > time.Minute {
			t.Errorf("%v after %v, aborted %v", err, time.Since(start), j.links[0].aborted.Load())
		}
		j.serving.Wait()
		if !strings.Contains(fmt.Sprint(j.served[1]), "rank 0 has not answered") || !j.links[1].aborted.Load() {
			t.Errorf("without rank 0, rank 1 ended with %v", j.served[1])
		}
	})
}

func TestRankOfAnotherBuildIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		j := startJob(t.Context(), nil)
		ctx := j.head.Watch(t.Context())
		j.head.tell(2, &message{Kind: kindProblem, Build: "v0.0.1"})
		j.links[2].problem <- nil
		synctest.Wait()
		if err := Failure(ctx); !strings.Contains(fmt.Sprint(err), "rank 0 runs v0.0.1") {
			t.Error(err)
		}
		j.leaveInOrder(t)
	})
}
