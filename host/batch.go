package host

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/krigo/krigo/host/internal/opencl"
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
	return *b.err
}

// Release hands the buffers back to the session, which reuses them: fresh memory costs a page fault every 4 KB.
func (b *Batch) Release() {
	const mostIdle = 48
	s := b.session
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle, b.buffers = append(s.idle, b.buffers...), nil
	total := 0
	for i := len(s.idle) - 1; i >= 0; i-- {
		if total += s.idle[i].size; len(s.idle)-i > mostIdle || total > min(s.Device.Memory/8, 128<<20) {
			total -= s.idle[i].size
			s.free(s.idle[i])
			s.idle = slices.Delete(s.idle, i, i+1)
		}
	}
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
		var status opencl.Status
		if buffer, status = s.create(size); b.fail(status, "allocating") {
			return nil
		}
	}
	b.buffers = append(b.buffers, buffer)
	return buffer
}

// sizeClass rounds a size up by at most a quarter so that buffers fit again. Emulators get the exact size, since
// they exist to catch an access past the end.
func (s *Session) sizeClass(size int) int {
	if s.Device.emulated() {
		return max(size, 1)
	}
	step := 1 << min(max(bits.Len(uint(size))-3, 12), 22)
	return min((size/step+1)*step, s.Device.MaxBuffer)
}

func (s *Session) takeIdle(size int) *Buffer {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for i, buffer := range slices.Backward(s.idle) {
		if buffer.size == size || buffer.size > size && buffer.size <= 2*size && !s.Device.emulated() {
			s.idle = slices.Delete(s.idle, i, i+1)
			return buffer
		}
	}
	return nil
}

func (s *Session) dropIdle() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, buffer := range s.idle {
		s.free(buffer)
	}
	s.idle = nil
}

// fail records a status, and reports whether it is a failure. Idle buffers go, in case memory was the cause.
func (b *Batch) fail(status opencl.Status, doing string) bool {
	if *b.err = b.session.check(status, doing); *b.err != nil {
		b.session.dropIdle()
	}
	return *b.err != nil
}
