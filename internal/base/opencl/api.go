// Package opencl is the raw binding to the part of OpenCL 1.2 that krigo uses.
package opencl

import (
	"fmt"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
)

// Handle is any OpenCL object.
type Handle uintptr

// Queries and flags, with the values of the OpenCL specification.
const (
	PlatformName = 0x0902

	DeviceType             = 0x1000
	DeviceVendorID         = 0x1001
	DeviceUnifiedMemory    = 0x1035
	DeviceComputeUnits     = 0x1002
	DeviceMaxWorkItemSizes = 0x1005
	DeviceNativeFloats     = 0x103A
	DeviceNativeDoubles    = 0x103B
	DeviceMaxAlloc         = 0x1010
	DeviceGlobalMemory     = 0x101F
	DeviceLocalMemory      = 0x1023
	DeviceAvailable        = 0x1027
	DeviceCompiler         = 0x1028
	DeviceName             = 0x102B
	DeviceDriverVersion    = 0x102D
	DeviceVersion          = 0x102F
	DeviceExtensions       = 0x1030
	DevicePCIBusInfo       = 0x410F

	TypeCPU = 1 << 1
	TypeGPU = 1 << 2
	TypeAll = 0xFFFFFFFF

	MemReadWrite      = 1 << 0
	MemUseHostPointer = 1 << 3

	ProgramBinarySizes  = 0x1165
	ProgramBinaries     = 0x1166
	ProgramKernelNames  = 0x1168
	ProgramBuildLog     = 0x1183
	KernelWorkGroupSize = 0x11B0
	EventStatus         = 0x11D3
)

// API holds the library's entry points, named as in the specification less their prefix.
type API struct {
	GetPlatformIDs          func(n uint32, platforms *Handle, count *uint32) Status
	GetPlatformInfo         func(platform Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status
	GetDeviceIDs            func(platform Handle, kind uint64, n uint32, devices *Handle, count *uint32) Status
	GetDeviceInfo           func(device Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status
	CreateContext           func(properties uintptr, n uint32, devices *Handle, notify, user uintptr, status *Status) Handle
	CreateCommandQueue      func(context, device Handle, properties uint64, status *Status) Handle
	CreateBuffer            func(context Handle, flags uint64, size uintptr, host uintptr, status *Status) Handle
	CreateProgramWithSource func(context Handle, n uint32, sources **byte, lengths *uintptr, status *Status) Handle
	CreateProgramWithBinary func(context Handle, n uint32, devices *Handle, lengths *uintptr, binaries **byte, each, status *Status) Handle
	BuildProgram            func(program Handle, n uint32, devices *Handle, options string, notify, user uintptr) Status
	GetProgramInfo          func(program Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status
	GetProgramBuildInfo     func(program, device Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status
	CreateKernel            func(program Handle, name string, status *Status) Handle
	GetKernelWorkGroupInfo  func(kernel, device Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status
	SetKernelArg            func(kernel Handle, index uint32, size uintptr, value unsafe.Pointer) Status
	EnqueueNDRangeKernel    func(queue, kernel Handle, dimensions uint32, offset, global, local *uintptr, waits, waitList uintptr, event *Handle) Status
	EnqueueWriteBuffer      func(queue, buffer Handle, blocking, offset, size uintptr, from unsafe.Pointer, waits, waitList uintptr, event *Handle) Status
	EnqueueReadBuffer       func(queue, buffer Handle, blocking, offset, size uintptr, to unsafe.Pointer, waits, waitList uintptr, event *Handle) Status
	WaitForEvents           func(n uint32, events *Handle) Status
	GetEventInfo            func(event Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status

	// A failed release has no cure, so these drop their status.
	ReleaseMemObject    func(buffer Handle)
	ReleaseEvent        func(event Handle)
	ReleaseKernel       func(kernel Handle)
	ReleaseProgram      func(program Handle)
	ReleaseCommandQueue func(queue Handle)
	ReleaseContext      func(context Handle)

	// Announce is nil in a real library. It tells a stand-in the operations of one work-item of a kernel's next launch.
	Announce func(kernel Handle, cost int)
}

// StandIn, while it is set, takes the place of the system's library. Only tests set it.
var StandIn atomic.Pointer[API]

// Load opens the system's OpenCL library, once.
var Load = sync.OnceValues(func() (*API, error) {
	lookup, err := openLibrary()
	if err != nil {
		return nil, err
	}
	a := new(API)
	for name, function := range map[string]any{
		"clGetPlatformIDs":          &a.GetPlatformIDs,
		"clGetPlatformInfo":         &a.GetPlatformInfo,
		"clGetDeviceIDs":            &a.GetDeviceIDs,
		"clGetDeviceInfo":           &a.GetDeviceInfo,
		"clCreateContext":           &a.CreateContext,
		"clCreateCommandQueue":      &a.CreateCommandQueue,
		"clCreateBuffer":            &a.CreateBuffer,
		"clCreateProgramWithSource": &a.CreateProgramWithSource,
		"clCreateProgramWithBinary": &a.CreateProgramWithBinary,
		"clBuildProgram":            &a.BuildProgram,
		"clGetProgramInfo":          &a.GetProgramInfo,
		"clGetProgramBuildInfo":     &a.GetProgramBuildInfo,
		"clCreateKernel":            &a.CreateKernel,
		"clGetKernelWorkGroupInfo":  &a.GetKernelWorkGroupInfo,
		"clSetKernelArg":            &a.SetKernelArg,
		"clEnqueueNDRangeKernel":    &a.EnqueueNDRangeKernel,
		"clEnqueueWriteBuffer":      &a.EnqueueWriteBuffer,
		"clEnqueueReadBuffer":       &a.EnqueueReadBuffer,
		"clWaitForEvents":           &a.WaitForEvents,
		"clGetEventInfo":            &a.GetEventInfo,
		"clReleaseEvent":            &a.ReleaseEvent,
		"clReleaseMemObject":        &a.ReleaseMemObject,
		"clReleaseKernel":           &a.ReleaseKernel,
		"clReleaseProgram":          &a.ReleaseProgram,
		"clReleaseCommandQueue":     &a.ReleaseCommandQueue,
		"clReleaseContext":          &a.ReleaseContext,
	} {
		address, err := lookup(name)
		if err != nil {
			return nil, fmt.Errorf("the OpenCL library lacks %s: %w", name, err)
		}
		purego.RegisterFunc(function, address)
	}
	return a, nil
})

// Await waits for a command, releases its event, and returns how the command ended.
func (a *API) Await(event Handle) Status {
	defer a.ReleaseEvent(event)
	status := a.WaitForEvents(1, &event)
	if status != CommandFailed {
		return status
	}
	cause := Value[Status](func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status {
		return a.GetEventInfo(event, EventStatus, size, value, sizeOut)
	})
	if cause < 0 {
		return cause
	}
	return status
}

// Query is a clGet...Info call with its object and question bound.
type Query func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) Status

// Value returns the fixed-size answer to a query, or zero where the driver has none.
func Value[T any](query Query) (value T) {
	var answer T
	if query(unsafe.Sizeof(answer), unsafe.Pointer(&answer), nil) == Success {
		value = answer
	}
	return value
}

// Text returns the answer to a query for a string, or "" where the driver has none.
func Text(query Query) string {
	var size uintptr
	if query(0, nil, &size) != Success || size == 0 {
		return ""
	}
	text := make([]byte, size)
	if query(size, unsafe.Pointer(&text[0]), nil) != Success {
		return ""
	}
	return string(text[:size-1])
}
