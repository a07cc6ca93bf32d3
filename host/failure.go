package host

import (
	"fmt"
	"unsafe"

	"github.com/krigo/krigo/internal/base/opencl"
)

const canarySize = 4

// check turns a status into an error. Drivers report a reset with the same codes as a lack of memory, so it tries
// a copy that needs no memory: if that fails too, the context is dead, and nothing may be sent to it again.
func (s *Session) check(status opencl.Status, doing string) error {
	if status == opencl.Success {
		return nil
	}
	if s.lost.Load() == nil && s.touchCanary() != opencl.Success {
		lost := fmt.Errorf("%s: %s: the driver reset the device or lost it (OpenCL error %d); run again, with --resume if there is a checkpoint, or choose another with --device",
			s.Device.Name, doing, int32(status))
		s.lost.CompareAndSwap(nil, &lost)
	}
	if lost := s.lost.Load(); lost != nil {
		return *lost
	}
	return s.explain(status, doing)
}

// touchCanary goes through the kernels' queue, which some drivers give up before the rest of the context.
func (s *Session) touchCanary() opencl.Status {
	const blocking = 1
	var done opencl.Handle
	status := s.api.EnqueueWriteBuffer(s.queue, s.canary, blocking, 0, canarySize, unsafe.Pointer(new([canarySize]byte)), 0, 0, &done)
	if status != opencl.Success {
		return status
	}
	return s.api.Await(done)
}

// explain words the failure of a device that still responds.
func (s *Session) explain(status opencl.Status, doing string) error {
	switch status {
	case opencl.AllocationFailure, opencl.OutOfResources, opencl.OutOfHostMemory, opencl.InvalidBufferSize:
		return fmt.Errorf("%s: %s: %w: %w", s.Device.Name, doing, ErrMemory, status)
	}
	return fmt.Errorf("%s: %s: %w", s.Device.Name, doing, status)
}
