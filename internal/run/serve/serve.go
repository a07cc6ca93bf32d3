// Package serve is the engine's side of the protocol that the Python and R packages speak. docs/protocol.md
// describes it.
package serve

import (
	"bufio"
	"context"
	"errors"
	"io"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
)

// grace is how long a cancelled call may take to remove its unfinished files once the client has gone.
const grace = 5 * time.Second

// pending is a request that has been read, with the context that a later "cancel" ends.
type pending struct {
	*request
	ctx    context.Context
	cancel context.CancelFunc
}

// Attached answers requests until in ends. That means that the client has gone, so it cancels the call under way.
func Attached(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := newServer(out)
	requests := make(chan pending, 64) // a client may send a few without waiting, and then cancel the last
	listened, answered := make(chan error, 1), make(chan error, 1)
	go func() { listened <- listen(ctx, in, requests) }()
	go func() { answered <- s.answerAll(ctx, requests) }()

	var broken error
	select {
	case err := <-answered:
		return err
	case broken = <-listened:
	case <-ctx.Done():
	}
	stop()
	select {
	case <-answered: //nolint:errcheck // the broken request is the error to report
	case <-time.After(grace):
	}
	return s.refuse(broken)
}

// listen passes on the requests of in, so that it is free to hear a "cancel" while they are answered.
func listen(ctx context.Context, in io.Reader, requests chan<- pending) (err error) {
	defer fault.Recover(&err)
	in = bufio.NewReaderSize(in, chunkBytes)
	cancelLast := context.CancelFunc(func() {})
	for {
		r, err := readRequest(in)
		if err != nil {
			return err
		}
		if r.Call == "cancel" {
			cancelLast()
			continue
		}
		p := pending{request: r}
		p.ctx, p.cancel = context.WithCancel(ctx)
		cancelLast = p.cancel
		select {
		case requests <- p:
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *server) answerAll(ctx context.Context, requests <-chan pending) (err error) {
	defer fault.Recover(&err)
	defer s.close()
	for {
		select {
		case <-ctx.Done():
			return nil
		case p := <-requests:
			err := s.answer(p.ctx, p.request)
			p.cancel()
			if err != nil {
				return err
			}
		}
	}
}

// Batch answers each request of in before it reads the next, for a client that has only a one-way pipe.
func Batch(ctx context.Context, in io.Reader, out io.Writer) error {
	s := newServer(out)
	defer s.close()
	in = bufio.NewReaderSize(in, chunkBytes)
	for ctx.Err() == nil {
		r, err := readRequest(in)
		if err != nil {
			return s.refuse(err)
		}
		if err := s.answer(ctx, r); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// refuse tells the client of a message that could not be read. The stream's end is no fault.
func (s *server) refuse(broken error) error {
	if broken == nil || errors.Is(broken, io.EOF) {
		return nil
	}
	err := fault.Inputf("not a request in the protocol %s: %w", magic, broken)
	_ = s.replies.send(failureOf(err)) // the client may have gone, and the error is returned too
	return err
}
