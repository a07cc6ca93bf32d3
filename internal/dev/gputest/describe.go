package gputest

import (
	"fmt"
	"testing"
	"unsafe"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/opencl"
	"github.com/krigo/krigo/internal/dev/need"
)

func (g *GPU) deviceInfo(device opencl.Handle, query uint32, size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
	switch query {
	case opencl.DeviceName:
		return answerText(Name, value, sizeOut)
	case opencl.DeviceVersion:
		return answerText("OpenCL 1.2", value, sizeOut)
	case opencl.DeviceExtensions:
		return answerText("cl_khr_fp64", value, sizeOut)
	case opencl.DeviceType:
		return answer(uint64(opencl.TypeGPU), value)
	case opencl.DeviceComputeUnits:
		return answer(uint32(Units), value)
	case opencl.DeviceGlobalMemory:
		return answer(uint64(Memory), value)
	case opencl.DeviceMaxAlloc:
		return answer(uint64(Memory/4), value)
	case opencl.DeviceLocalMemory:
		return answer(uint64(32<<10), value)
	case opencl.DeviceMaxWorkItemSizes:
		return answer(uintptr(mostInGroup), value)
	case opencl.DeviceUnifiedMemory:
		return answer(uint32(0), value)
	case opencl.DeviceAvailable, opencl.DeviceCompiler:
		return answer(uint32(1), value)
	}
	return g.inner.GetDeviceInfo(device, query, size, value, sizeOut)
}

const mostInGroup = 256

func platformInfo(_ opencl.Handle, _ uint32, _ uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
	return answerText("Stand-in", value, sizeOut)
}

// onlyDevice is the system's library, with every other device hidden.
func onlyDevice(t *testing.T, device host.Device) *opencl.API {
	library, err := opencl.Load()
	need.NoError(t, err)
	var platform, number int
	_, err = fmt.Sscanf(device.ID, "%d:%d", &platform, &number)
	need.NoError(t, err)
	platforms, devices := make([]opencl.Handle, platform+1), make([]opencl.Handle, number+1)
	if library.GetPlatformIDs(uint32(len(platforms)), &platforms[0], nil) != opencl.Success ||
		library.GetDeviceIDs(platforms[platform], opencl.TypeAll, uint32(len(devices)), &devices[0], nil) != opencl.Success {
		t.Fatalf("device %s is gone", device.ID)
	}
	api := *library
	listOnly(&api, platforms[platform], devices[number])
	return &api
}

func listOnly(api *opencl.API, platform, device opencl.Handle) {
	one := func(handle opencl.Handle, into *opencl.Handle, count *uint32) opencl.Status {
		if into != nil {
			*into = handle
		}
		if count != nil {
			*count = 1
		}
		return opencl.Success
	}
	api.GetPlatformIDs = func(_ uint32, into *opencl.Handle, count *uint32) opencl.Status { return one(platform, into, count) }
	api.GetDeviceIDs = func(_ opencl.Handle, _ uint64, _ uint32, into *opencl.Handle, count *uint32) opencl.Status {
		return one(device, into, count)
	}
}

func answer[T any](with T, value unsafe.Pointer) opencl.Status {
	*(*T)(value) = with
	return opencl.Success
}

func answerText(text string, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
	if value == nil {
		*sizeOut = uintptr(len(text) + 1)
	} else {
		copy(unsafe.Slice((*byte)(value), len(text)+1), text+"\x00")
	}
	return opencl.Success
}
