package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/version"
	"github.com/krigo/krigo/internal/run/tile"
)

// Opener makes a rank's workers for the problem that rank 0 sent.
type Opener func(ctx context.Context, problem []byte, warn func(message string)) ([]tile.Worker, error)

// server is the state of Serve, which only its goroutine touches.
type server struct {
	*Cluster
	open    Opener
	events  chan func() // from the goroutines that do the work
	devices []*device
	working int
}

// device is a worker and the tasks that wait for its slots.
type device struct {
	tile.Worker
	queue  []*message
	busy   int
	failed bool
}

// Serve is for every rank but 0. It computes tiles until rank 0 leaves, and sends it every error; the end of ctx is
// one. Serve itself fails only if rank 0 is lost. It does not wait for unfinished tiles: the process is about to end.
func (c *Cluster) Serve(ctx context.Context, open Opener) error {
	s := &server{Cluster: c, open: open, events: make(chan func())}
	work, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for silent, interrupted := 0, ctx.Done(); silent <= mostSilentBeats; {
		select {
		case p := <-c.link.inbox():
			silent = 0
			m, err := decode(p.body)
			switch {
			case err != nil:
				s.fail(err)
			case m.Kind == kindDrivers:
				go host.Devices() //nolint:errcheck // the Opener's call gets the error
			case m.Kind == kindProblem:
				s.prepare(work, m)
			case m.Kind == kindTask:
				d := s.devices[m.Device]
				d.queue = append(d.queue, m)
				s.advance(work, d)
			case m.Kind == kindStop:
				c.tell(0, &message{Kind: kindGone})
				return nil
			}
		case event := <-s.events:
			event()
		case <-interrupted:
			interrupted = nil
			s.background(work, func() func() {
				time.Sleep(beat / 4) // where the whole job was told, rank 0 gets to say "interrupted"
				return func() { s.fail(errors.New("it was told to stop")) }
			})
		case <-ticker.C:
			silent++
			c.tell(0, &message{Kind: kindBeat})
		}
	}
	c.lost = true
	return fmt.Errorf("%s: rank 0 has not answered for %v", c.name(), beat*mostSilentBeats)
}

func (s *server) fail(err error) {
	s.tell(0, &message{Kind: kindFailed, Failure: failureOf(fmt.Errorf("%s: %w", s.name(), err))})
}

// background runs work on a goroutine of its own, and what that returns on the server's.
func (s *server) background(ctx context.Context, work func() (then func())) {
	go func() {
		select {
		case s.events <- work():
		case <-ctx.Done():
		}
	}()
}

func (s *server) prepare(ctx context.Context, m *message) {
	problem := make([]byte, m.Size)
	arrived := s.link.broadcast(problem)
	if m.Build != version.String() {
		s.fail(fmt.Errorf("it runs krigo %s, and rank 0 runs %s; install one build on every machine", version.String(), m.Build))
		return
	}
	s.background(ctx, func() func() {
		<-arrived
		ready := &message{Kind: kindReady}
		workers, err := s.open(ctx, problem, func(warning string) { ready.Warnings = append(ready.Warnings, warning) })
		return func() {
			if err != nil {
				s.fail(err)
				return
			}
			for _, worker := range workers {
				s.devices = append(s.devices, &device{Worker: worker})
				ready.Devices = append(ready.Devices, offer{s.Label(worker.Name()), worker.Slots()})
			}
			s.working = len(workers)
			s.tell(0, ready)
		}
	})
}

// advance starts waiting tasks in the order that they came.
func (s *server) advance(ctx context.Context, d *device) {
	for ; len(d.queue) > 0 && d.busy < max(d.Slots(), 1); d.queue = d.queue[1:] {
		m := d.queue[0]
		d.busy++
		s.background(ctx, func() func() {
			result, err := d.Compute(ctx, m.Task)
			return func() {
				d.busy--
				s.advance(ctx, d)
				s.answer(d, m.Call, result, err)
			}
		})
	}
}

func (s *server) answer(d *device, call int, result *tile.Result, err error) {
	if err == nil {
		if err = s.post(0, &message{Kind: kindAnswer, Call: call, result: result}); err == nil {
			return
		}
	}
	if !d.failed {
		d.failed = true
		s.working--
	}
	if s.working == 0 {
		s.fail(err)
		return
	}
	s.tell(0, &message{Kind: kindAnswer, Call: call, Failure: failureOf(err)})
}
