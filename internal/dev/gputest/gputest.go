// Package gputest stands in for a GPU of 82 units with 2 GB, behind the OpenCL binding. It records what it is asked
// to do, and fails on demand. It tells nothing of a GPU's speed.
package gputest

import (
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/opencl"
	"github.com/krigo/krigo/internal/dev/need"
)

// The device.
const (
	Name   = "Stand-in GPU"
	Units  = 82
	Memory = 2 << 30
)

// GPU is the only OpenCL device until its test ends.
type GPU struct {
	// OnLaunch, if set before the first launch, is called while each kernel runs, and says how it ends.
	OnLaunch func(Launch) Outcome

	inner *opencl.API

	mutex    sync.Mutex // guards the fields below
	record   Record
	held     int
	sizes    map[opencl.Handle]int    // of buffers
	kernels  map[opencl.Handle]Launch // their names, and the cost of their next launch
	running  map[opencl.Handle]queued // by event
	failures map[opencl.Handle]opencl.Status
	dead     bool
}

type queued struct {
	Launch
	queue opencl.Handle
}

// Outcome is how a launch ends.
type Outcome int

// The outcomes. A lack of memory and a reset have the same status, as they may in a real driver.
const (
	Done Outcome = iota
	NoMemory
	Reset // every later call fails
)

// Idle computes nothing, and needs no driver. Whatever is read from it is filled with one double: 1 passes for a
// sound kriging system, and 0 for any index.
func Idle(t *testing.T, filling float64) *GPU { return install(t, idleDriver(filling)) }

// Computing passes its work on to the best real device.
func Computing(t *testing.T) *GPU {
	t.Helper()
	devices, err := host.Choose("opencl")
	need.That(t, err == nil && devices[0].Double, "an OpenCL device with double precision")
	return install(t, onlyDevice(t, devices[0]))
}

func install(t *testing.T, inner *opencl.API) *GPU {
	t.Setenv("KRIGO_TEST_STAND_IN", "1") // makes the testing package refuse to run this test beside others
	g := &GPU{
		inner: inner, sizes: map[opencl.Handle]int{}, kernels: map[opencl.Handle]Launch{},
		running: map[opencl.Handle]queued{}, failures: map[opencl.Handle]opencl.Status{},
	}
	api := *inner
	api.GetDeviceInfo, api.GetPlatformInfo = g.deviceInfo, platformInfo
	api.CreateBuffer, api.ReleaseMemObject = g.createBuffer, g.releaseBuffer
	api.CreateKernel, api.Announce, api.EnqueueNDRangeKernel = g.createKernel, g.announce, g.enqueue
	api.WaitForEvents, api.GetEventInfo = g.wait, g.eventStatus
	api.EnqueueReadBuffer, api.EnqueueWriteBuffer = g.copying(inner.EnqueueReadBuffer), g.copying(inner.EnqueueWriteBuffer)
	opencl.StandIn.Store(&api)
	t.Cleanup(func() { opencl.StandIn.Store(nil) })
	return g
}

// Open starts a session in double precision, which is closed with the test.
func (g *GPU) Open(t *testing.T) *host.Session {
	t.Helper()
	devices, err := host.Choose(string(host.GPU))
	need.NoError(t, err)
	session, err := host.Open(devices[0], host.Double)
	need.NoError(t, err)
	t.Cleanup(session.Close)
	return session
}

// Record is what has happened so far.
func (g *GPU) Record() Record {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	record := g.record
	record.Launches = slices.Clone(record.Launches)
	return record
}

func (g *GPU) createBuffer(context opencl.Handle, flags uint64, size, memory uintptr, status *opencl.Status) opencl.Handle {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	switch {
	case g.dead:
		*status = opencl.OutOfResources
		return 0
	case g.held+int(size) > Memory:
		g.record.Refused++
		*status = opencl.AllocationFailure
		return 0
	}
	buffer := g.inner.CreateBuffer(context, flags, size, memory, status)
	if *status == opencl.Success {
		g.sizes[buffer] = int(size)
		g.held += int(size)
		g.record.Allocated += int(size)
		g.record.Peak = max(g.record.Peak, g.held)
	}
	return buffer
}

func (g *GPU) releaseBuffer(buffer opencl.Handle) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.held -= g.sizes[buffer]
	delete(g.sizes, buffer)
	g.inner.ReleaseMemObject(buffer)
}

func (g *GPU) createKernel(program opencl.Handle, name string, status *opencl.Status) opencl.Handle {
	kernel := g.inner.CreateKernel(program, name, status)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.kernels[kernel] = Launch{Kernel: name}
	return kernel
}

func (g *GPU) announce(kernel opencl.Handle, cost int) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.kernels[kernel] = Launch{Kernel: g.kernels[kernel].Kernel, Cost: cost}
}

func (g *GPU) enqueue(queue, kernel opencl.Handle, dimensions uint32, offset, global, local *uintptr, waits, waitList uintptr, event *opencl.Handle) opencl.Status {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	launch := g.kernels[kernel]
	launch.Items, launch.Groups = int(*global), int(*global / *local)
	g.record.Launches = append(g.record.Launches, launch)
	if g.dead {
		return opencl.OutOfResources
	}
	status := g.inner.EnqueueNDRangeKernel(queue, kernel, dimensions, offset, global, local, waits, waitList, event)
	if status == opencl.Success {
		g.running[*event] = queued{launch, queue}
	}
	return status
}

// wait takes one event, as the host gives it.
func (g *GPU) wait(n uint32, event *opencl.Handle) opencl.Status {
	g.mutex.Lock()
	launch, isLaunch := g.running[*event]
	g.mutex.Unlock()
	outcome := Done
	if isLaunch && g.OnLaunch != nil {
		outcome = g.OnLaunch(launch.Launch)
	}
	status := g.inner.WaitForEvents(n, event)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	delete(g.running, *event)
	g.dead = g.dead || outcome == Reset
	if outcome == Done && !g.dead {
		return status
	}
	g.failures[*event] = opencl.OutOfResources
	return opencl.CommandFailed
}

func (g *GPU) eventStatus(event opencl.Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	status, failed := g.failures[event]
	if !failed {
		return g.inner.GetEventInfo(event, query, size, value, sizeOut)
	}
	delete(g.failures, event)
	return answer(status, value)
}

type copyCall = func(queue, buffer opencl.Handle, blocking, offset, size uintptr, bytes unsafe.Pointer, waits, waitList uintptr, event *opencl.Handle) opencl.Status

func (g *GPU) copying(call copyCall) copyCall {
	return func(queue, buffer opencl.Handle, blocking, offset, size uintptr, bytes unsafe.Pointer, waits, waitList uintptr, event *opencl.Handle) opencl.Status {
		if !g.noteCopy(queue) {
			return opencl.OutOfResources
		}
		return call(queue, buffer, blocking, offset, size, bytes, waits, waitList, event)
	}
}

// noteCopy reports whether the device is alive.
func (g *GPU) noteCopy(queue opencl.Handle) bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.record.Copies++
	for _, launch := range g.running {
		if launch.queue == queue {
			g.record.CopiesBehindKernels++
			break
		}
	}
	return !g.dead
}
