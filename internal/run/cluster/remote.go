package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/krigo/krigo/internal/base/version"
	"github.com/krigo/krigo/internal/run/tile"
)

// Watch is for rank 0. It returns a context that is cancelled when a rank fails.
func (c *Cluster) Watch(ctx context.Context) context.Context {
	ctx, cancel := context.WithCancelCause(ctx)
	context.AfterFunc(c.head.job, func() { cancel(rankError{context.Cause(c.head.job)}) })
	return ctx
}

type rankError struct{ error }

// Failure returns the error of the rank that ended a context from Watch, and nil for any other context.
func Failure(ctx context.Context) error {
	failed, _ := errors.AsType[rankError](context.Cause(ctx))
	return failed.error
}

// LoadDrivers has the other ranks load OpenCL while rank 0 reads the data. Elsewhere, and for nil, it does nothing.
func (c *Cluster) LoadDrivers() {
	if c != nil && c.rank == 0 {
		c.tellAll(&message{Kind: kindDrivers})
	}
}

// Send is for rank 0, once. It starts to send the problem to the other ranks, and returns at once.
func (c *Cluster) Send(problem []byte) {
	c.tellAll(&message{Kind: kindProblem, Size: len(problem), Build: version.String()})
	c.link.broadcast(problem)
}

// Workers follows Send, with a context from Watch. It waits until the other ranks have opened their devices, and
// returns these. Warn hears what the ranks have to say, each thing once.
func (c *Cluster) Workers(ctx context.Context, warn func(message string)) ([]tile.Worker, error) {
	var workers []tile.Worker
	var warnings []string
	ranks := map[string][]int{}
	for rank := 1; rank < c.size; rank++ {
		select {
		case m := <-c.head.ready[rank]:
			for device, offer := range m.Devices {
				workers = append(workers, &remote{c.head, rank, device, offer})
			}
			for _, warning := range m.Warnings {
				ranks[warning] = append(ranks[warning], rank)
				if len(ranks[warning]) == 1 {
					warnings = append(warnings, warning)
				}
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	for _, warning := range warnings {
		who := fmt.Sprint("rank ", ranks[warning][0])
		if more := len(ranks[warning]) - 1; more > 0 {
			who += fmt.Sprintf(" and %d more", more)
		}
		warn(who + ": " + warning)
	}
	return workers, nil
}

// remote is a device of another rank.
type remote struct {
	head         *head
	rank, device int
	offer        offer
}

func (r *remote) Name() string { return r.offer.Name }

// Slots has one more than the device, so that a tile is waiting there while a result travels.
func (r *remote) Slots() int { return r.offer.Slots + 1 }

func (r *remote) Compute(ctx context.Context, task *tile.Task) (*tile.Result, error) {
	call, answer := r.head.expect()
	defer r.head.forget(call)
	if err := r.head.post(r.rank, &message{Kind: kindTask, Call: call, Device: r.device, Task: task}); err != nil {
		return nil, err
	}
	select {
	case m := <-answer:
		if m.Failure != nil {
			return nil, m.Failure
		}
		return m.result, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
