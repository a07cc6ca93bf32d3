package host

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/opencl"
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
	copyQueue      opencl.Handle // a GPU's second queue, so that one goroutine copies while another's kernel runs
	sharesMemory   bool

	canary opencl.Handle         // a tiny buffer: see check
	lost   atomic.Pointer[error] // set for good once the driver has reset the device

	// device is held to queue a launch, whose arguments only one thread may set.
	device   sync.Mutex
	lastDone time.Time // when the latest launch ended

	mutex    sync.Mutex // guards the fields below
	programs map[string]func() (*Program, error)
	idle     []*Buffer
	held     int        // bytes in buffers, the idle ones included
	launches int        // calls of Run under way
	changed  *sync.Cond // signals idle buffers, and the end of a launch
}

// Open starts a session on a device from Devices or Choose.
func Open(device Device, precision Precision) (*Session, error) {
	if precision == Double && !device.Double {
		return nil, fault.Inputf("precision: %s has no double precision; use single, or another device", device.Name)
	}
	if device.api == nil {
		return nil, errors.New("this device did not come from Devices or Choose")
	}
	s := &Session{Device: device, Precision: precision, Width: device.vectorWidth(precision), Group: 1, api: device.api}
	s.programs = map[string]func() (*Program, error){}
	s.changed = sync.NewCond(&s.mutex)
	if s.Width == 1 {
		s.Group = min(64, device.maxGroup)
	}
	if status := s.connect(); status != opencl.Success {
		s.disconnect()
		return nil, s.explain(status, "opening")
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
	s.disconnect()
}

func (s *Session) connect() (status opencl.Status) {
	device := s.Device.handle
	opencl.KeepSignals(func() { s.context = s.api.CreateContext(0, 1, &device, 0, 0, &status) })
	if status == opencl.Success {
		s.queue = s.api.CreateCommandQueue(s.context, device, 0, &status)
		s.copyQueue = s.queue
	}
	if status == opencl.Success && s.Device.Kind != CPU {
		s.copyQueue = s.api.CreateCommandQueue(s.context, device, 0, &status)
	}
	if status == opencl.Success {
		s.canary = s.api.CreateBuffer(s.context, opencl.MemReadWrite, canarySize, 0, &status)
	}
	if status == opencl.Success {
		status = s.touchCanary() // drivers allocate at the first use, which must not come when memory is full
	}
	return status
}

// disconnect releases as much as connect made.
func (s *Session) disconnect() {
	if s.canary != 0 {
		s.api.ReleaseMemObject(s.canary)
	}
	if s.copyQueue != 0 && s.copyQueue != s.queue {
		s.api.ReleaseCommandQueue(s.copyQueue)
	}
	if s.queue != 0 {
		s.api.ReleaseCommandQueue(s.queue)
	}
	if s.context != 0 {
		s.api.ReleaseContext(s.context)
	}
}

// RealSize is the size in bytes of a kernel's real.
func (s *Session) RealSize() int {
	if s.Precision == Double {
		return 8
	}
	return 4
}
