package host

import (
	"strings"
	"unsafe"

	"github.com/krigo/krigo/internal/base/opencl"
)

func (s *Session) create(size int) (*Buffer, opencl.Status) {
	buffer, flags, memory := &Buffer{size: size}, uint64(opencl.MemReadWrite), uintptr(0)
	if s.sharesMemory {
		if buffer.shared = mapMemory(size); buffer.shared == nil {
			return nil, opencl.OutOfHostMemory
		}
		flags, memory = flags|opencl.MemUseHostPointer, uintptr(unsafe.Pointer(&buffer.shared[0]))
	}
	var status opencl.Status
	if buffer.handle = s.api.CreateBuffer(s.context, flags, uintptr(size), memory, &status); status != opencl.Success {
		unmapMemory(buffer.shared)
	}
	return buffer, status
}

func (s *Session) free(buffer *Buffer) {
	s.api.ReleaseMemObject(buffer.handle)
	unmapMemory(buffer.shared)
}

func (s *Session) enqueueCopy(way direction, buffer *Buffer, offset int, bytes []byte) opencl.Status {
	const blocking = 1
	call := s.api.EnqueueReadBuffer
	if way == toDevice {
		call = s.api.EnqueueWriteBuffer
	}
	// A blocking write may return before the device has the bytes, and kernels come through another queue.
	var done opencl.Handle
	status := call(s.copyQueue, buffer.handle, blocking, uintptr(offset), uintptr(len(bytes)), unsafe.Pointer(&bytes[0]), 0, 0, &done)
	if status != opencl.Success {
		return status
	}
	return s.api.Await(done)
}

// probeSharing finds whether the device computes right in the memory that the host gives it. A transfer is then a
// plain copy, which wakes no thread and waits for no kernel. OpenCL lets a driver keep a copy of its own instead,
// so this is asked only of PoCL on a processor, and tried in both directions.
func (s *Session) probeSharing() {
	if s.Device.Kind != CPU || !strings.Contains(s.Device.Platform, "Portable Computing Language") {
		return
	}
	s.sharesMemory = true
	buffer, status := s.create(1 << 12)
	if s.sharesMemory = false; status != opencl.Success {
		return
	}
	defer s.free(buffer)
	written, read := []byte{1}, []byte{0}
	if s.enqueueCopy(toDevice, buffer, 0, written) != opencl.Success || buffer.shared[0] != 1 {
		return
	}
	buffer.shared[0] = 2
	s.sharesMemory = s.enqueueCopy(toHost, buffer, 0, read) == opencl.Success && read[0] == 2
}
