package host

import (
	"context"
	"fmt"

	"github.com/krigo/krigo/internal/base/opencl"
)

// Buffer is device memory. It is valid until the Batch that made it is released.
type Buffer struct {
	handle opencl.Handle
	size   int
	shared []byte // its very memory, on a device that works in the host's
}

// Batch is a series of transfers and launches, and owns their buffers. After its first failure, or once its context
// is done, every call does nothing, so one look at Err covers them all. Other batches may use its buffers.
type Batch struct {
	ctx     context.Context
	session *Session
	buffers []*Buffer
	err     *error // shared with nested batches
}

// Batch starts a batch, which the caller must release.
func (s *Session) Batch(ctx context.Context) *Batch {
	return &Batch{ctx: ctx, session: s, err: new(error)}
}

// Nested starts a batch that shares b's failure, for buffers that should be released sooner than b's.
func (b *Batch) Nested() *Batch { return &Batch{ctx: b.ctx, session: b.session, err: b.err} }

// Err returns the first failure.
func (b *Batch) Err() error {
	if *b.err == nil {
		*b.err = b.ctx.Err()
	}
	if lost := b.session.lost.Load(); lost != nil && *b.err == nil {
		*b.err = *lost
	}
	return *b.err
}

// Release hands the buffers back to the session, which reuses them: fresh memory costs a page fault every 4 KB.
func (b *Batch) Release() {
	b.session.putIdle(b.buffers)
	b.buffers = nil
}

// Alloc returns a buffer of at least size bytes, with undefined content.
func (b *Batch) Alloc(size int) *Buffer {
	if b.Err() != nil {
		return nil
	}
	s := b.session
	if size > s.Device.MaxBuffer {
		*b.err = fmt.Errorf("%s: a buffer of %d MB is over its limit of %d MB: %w", s.Device.Name, size>>20, s.Device.MaxBuffer>>20, ErrMemory)
		return nil
	}
	size = s.sizeClass(size)
	buffer := s.takeIdle(size)
	if buffer == nil {
		if *b.err = s.reserve(size); *b.err != nil {
			return nil
		}
		var status opencl.Status
		buffer, status = s.create(size)
		if status != opencl.Success {
			s.unreserve(size)
			b.fail(status, "allocating")
			return nil
		}
	}
	b.buffers = append(b.buffers, buffer)
	return buffer
}

// fail records a status. After a failure the idle buffers go, in case memory was the cause.
func (b *Batch) fail(status opencl.Status, doing string) {
	if *b.err = b.session.check(status, doing); *b.err != nil {
		b.session.dropIdle()
	}
}
