package host

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/krigo/krigo/host/internal/opencl"
	"github.com/krigo/krigo/internal/fault"
)

// Precision is the floating-point type of the kernels.
type Precision string

// The precisions.
const (
	Single Precision = "single"
	Double Precision = "double"
)

// ErrMemory matches, under errors.Is, a failure that a smaller batch may cure.
var ErrMemory = errors.New("the device is out of memory")

// Session is an open device.
type Session struct {
	Device    Device
	Precision Precision

	// Width is the number of lanes in a kernel's vreal. It is 1 on a GPU.
	Width int

	// Group is the work-group size that suits the device: 1 where Width is above 1.
	Group int

	api            *opencl.API
	context, queue opencl.Handle
	sharesMemory   bool

	// device is held to queue a launch, whose arguments only one thread may set.
	device   sync.Mutex
	lastDone time.Time // when the latest launch ended

	mutex    sync.Mutex // guards the fields below
	programs map[string]func() (*Program, error)
	idle     []*Buffer
}

// Open starts a session on a device from Devices or Choose.
func Open(device Device, precision Precision) (*Session, error) {
	if precision == Double && !device.Double {
		return nil, fault.Inputf("precision: %s has no double precision; use single, or another device", device.Name)
	}
	api, err := opencl.Load()
	if err != nil {
		return nil, err
	}
	s := &Session{Device: device, Precision: precision, Width: device.vectorWidth(precision), Group: 1, api: api}
	s.programs = map[string]func() (*Program, error){}
	if s.Width == 1 {
		s.Group = min(64, device.maxGroup)
	}
	var status opencl.Status
	opencl.KeepSignals(func() { s.context = api.CreateContext(0, 1, &device.handle, 0, 0, &status) })
	if status == opencl.Success {
		if s.queue = api.CreateCommandQueue(s.context, device.handle, 0, &status); status != opencl.Success {
			api.ReleaseContext(s.context)
		}
	}
	if err := s.check(status, "opening"); err != nil {
		return nil, err
	}
	s.probeSharing()
	return s, nil
}

// Close frees the session's programs and buffers. Every Batch must have been released.
func (s *Session) Close() {
	s.dropIdle()
	for _, build := range s.programs {
		if program, err := build(); err == nil {
			program.release()
		}
	}
	s.api.ReleaseCommandQueue(s.queue)
	s.api.ReleaseContext(s.context)
}

// RealSize is the size in bytes of a kernel's real.
func (s *Session) RealSize() int {
	if s.Precision == Double {
		return 8
	}
	return 4
}

func (s *Session) check(status opencl.Status, doing string) error {
	switch status {
	case opencl.Success:
		return nil
	case opencl.AllocationFailure, opencl.OutOfResources, opencl.OutOfHostMemory, opencl.InvalidBufferSize:
		return fmt.Errorf("%s: %s: %w: %w", s.Device.Name, doing, ErrMemory, status)
	}
	return fmt.Errorf("%s: %s: %w", s.Device.Name, doing, status)
}
