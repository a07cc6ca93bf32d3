package cluster

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// head is rank 0's ear: one goroutine that takes every message, from Join to Leave.
type head struct {
	world
	job      context.Context // ends with the first failure of a rank
	fail     context.CancelCauseFunc
	ready    []chan *message // by rank
	leaving  chan struct{}
	farewell chan bool // whether every rank answered the stop

	mutex sync.Mutex // guards the fields below
	calls map[int]chan<- *message
	next  int
}

func startHead(w world) *head {
	h := &head{world: w, leaving: make(chan struct{}), farewell: make(chan bool, 1), calls: map[int]chan<- *message{}}
	h.job, h.fail = context.WithCancelCause(context.Background())
	for range w.size {
		h.ready = append(h.ready, make(chan *message, 1))
	}
	go func() { h.farewell <- h.listen() && h.stopAll() }()
	return h
}

// listen returns when it is time to leave, or with false when a rank is lost.
func (h *head) listen() bool {
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	silent := make([]int, h.size)
	for {
		select {
		case p := <-h.link.inbox():
			silent[p.peer] = 0
			h.take(p)
		case <-ticker.C:
			for rank := 1; rank < h.size; rank++ {
				silent[rank]++
				if silent[rank] > mostSilentBeats {
					h.fail(fmt.Errorf("rank %d has not answered for %v; look at its machine, then go on with --resume", rank, beat*mostSilentBeats))
					return false
				}
				h.tell(rank, &message{Kind: kindBeat})
			}
		case <-h.leaving:
			return true
		}
	}
}

func (h *head) take(p packet) {
	m, err := decode(p.body)
	switch {
	case err != nil:
		h.fail(fmt.Errorf("rank %d: %w", p.peer, err))
	case m.Kind == kindFailed:
		h.fail(m.Failure)
	case m.Kind == kindReady:
		h.ready[p.peer] <- m
	case m.Kind == kindAnswer:
		h.mutex.Lock()
		defer h.mutex.Unlock()
		if answer, awaited := h.calls[m.Call]; awaited {
			answer <- m
		}
	}
}

// expect registers a call, until forget.
func (h *head) expect() (call int, answer <-chan *message) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	channel := make(chan *message, 1)
	h.next++
	h.calls[h.next] = channel
	return h.next, channel
}

func (h *head) forget(call int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	delete(h.calls, call)
}

// stopAll reads up to each rank's last message, since MPI may not end with messages under way.
func (h *head) stopAll() bool {
	h.tellAll(&message{Kind: kindStop})
	for left := h.size - 1; left > 0; {
		select {
		case p := <-h.link.inbox():
			if m, err := decode(p.body); err == nil && m.Kind == kindGone {
				left--
			}
		case <-time.After(farewell):
			return false
		}
	}
	return true
}

func (h *head) dismiss() bool {
	close(h.leaving)
	return <-h.farewell
}
