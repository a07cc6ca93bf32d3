package host

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// budget is the most bytes that a session holds in buffers. The rest of a GPU is for the display, the driver and the
// kernels' private memory. A CPU's memory is the process's own, which the job has been checked against.
func (d *Device) budget() int {
	if d.Kind == CPU {
		return math.MaxInt
	}
	return d.Memory / 8 * 7
}

// idleLimits bounds what is kept for reuse: little where it takes from the host's memory.
func (d *Device) idleLimits() (buffers, bytes int) {
	if d.Kind == CPU || d.integrated {
		return 48, min(d.Memory/8, 128<<20)
	}
	return 256, d.Memory / 2
}

// reserve makes room within the budget for a new buffer, at the cost of the idle ones. Batches release memory
// after their launches, so it gives up only when none is running.
func (s *Session) reserve(size int) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	budget := s.Device.budget()
	for s.held+size > budget && (len(s.idle) > 0 || s.launches > 0) {
		if len(s.idle) > 0 {
			s.freeIdle(0)
		} else {
			s.changed.Wait()
		}
	}
	if s.held+size > budget {
		return fmt.Errorf("%s: %w: %d MB are in use, and %d MB more would pass the %d MB that krigo takes of it; use fewer neighbours, --precision single or another device",
			s.Device.Name, ErrMemory, s.held>>20, size>>20, budget>>20)
	}
	s.held += size
	return nil
}

func (s *Session) countLaunches(change int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.launches += change
	s.changed.Broadcast()
}

func (s *Session) unreserve(size int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.held -= size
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

// putIdle keeps the newest buffers that fit the limits.
func (s *Session) putIdle(buffers []*Buffer) {
	mostBuffers, mostBytes := s.Device.idleLimits()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, buffers...)
	s.changed.Broadcast()
	kept := 0
	for i := len(s.idle) - 1; i >= 0; i-- {
		if len(s.idle)-i > mostBuffers || kept+s.idle[i].size > mostBytes {
			s.freeIdle(i)
		} else {
			kept += s.idle[i].size
		}
	}
}

func (s *Session) dropIdle() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(s.idle) > 0 {
		s.freeIdle(len(s.idle) - 1)
	}
}

// freeIdle needs the session's mutex.
func (s *Session) freeIdle(i int) {
	s.held -= s.idle[i].size
	s.free(s.idle[i])
	s.idle = slices.Delete(s.idle, i, i+1)
}
