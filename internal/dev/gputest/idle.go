package gputest

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/krigo/krigo/internal/base/opencl"
)

type (
	handle = opencl.Handle
	status = opencl.Status
)

var kernelDeclaration = regexp.MustCompile(`(?m)^KERNEL (\w+)\(`)

// idleDriver accepts every call, and does nothing.
func idleDriver(filling float64) *opencl.API {
	const invalidValue = -30
	var last atomic.Uintptr
	var kernelNames sync.Map // by program
	fresh := func() handle { return handle(last.Add(1)) }
	finish := func(event *handle) status {
		*event = fresh()
		return opencl.Success
	}
	release := func(handle) {}
	unknown := func(handle, uint32, uintptr, unsafe.Pointer, *uintptr) status { return invalidValue }
	api := &opencl.API{
		GetDeviceInfo:      unknown,
		GetEventInfo:       unknown,
		CreateContext:      func(uintptr, uint32, *handle, uintptr, uintptr, *status) handle { return fresh() },
		CreateCommandQueue: func(handle, handle, uint64, *status) handle { return fresh() },
		CreateBuffer:       func(handle, uint64, uintptr, uintptr, *status) handle { return fresh() },
		CreateKernel:       func(handle, string, *status) handle { return fresh() },
		CreateProgramWithSource: func(_ handle, _ uint32, source **byte, length *uintptr, _ *status) handle {
			var names []string
			for _, match := range kernelDeclaration.FindAllSubmatch(unsafe.Slice(*source, *length), -1) {
				names = append(names, string(match[1]))
			}
			slices.Sort(names)
			program := fresh()
			kernelNames.Store(program, strings.Join(slices.Compact(names), ";"))
			return program
		},
		CreateProgramWithBinary: func(_ handle, _ uint32, _ *handle, _ *uintptr, _ **byte, _, outcome *status) handle {
			*outcome = invalidValue
			return 0
		},
		BuildProgram: func(handle, uint32, *handle, string, uintptr, uintptr) status { return opencl.Success },
		GetProgramInfo: func(program handle, query uint32, _ uintptr, value unsafe.Pointer, sizeOut *uintptr) status {
			if query != opencl.ProgramKernelNames {
				return invalidValue
			}
			names, _ := kernelNames.Load(program)
			return answerText(names.(string), value, sizeOut)
		},
		GetKernelWorkGroupInfo: func(_, _ handle, _ uint32, _ uintptr, value unsafe.Pointer, _ *uintptr) status {
			return answer(uintptr(mostInGroup), value)
		},
		SetKernelArg: func(handle, uint32, uintptr, unsafe.Pointer) status { return opencl.Success },
		EnqueueNDRangeKernel: func(_, _ handle, _ uint32, _, _, _ *uintptr, _, _ uintptr, event *handle) status {
			return finish(event)
		},
		EnqueueWriteBuffer: func(_, _ handle, _, _, _ uintptr, _ unsafe.Pointer, _, _ uintptr, event *handle) status {
			return finish(event)
		},
		EnqueueReadBuffer: func(_, _ handle, _, _, size uintptr, to unsafe.Pointer, _, _ uintptr, event *handle) status {
			doubles := unsafe.Slice((*float64)(to), size/8)
			for i := range doubles {
				doubles[i] = filling
			}
			return finish(event)
		},
		WaitForEvents:    func(uint32, *handle) status { return opencl.Success },
		ReleaseMemObject: release, ReleaseEvent: release, ReleaseKernel: release,
		ReleaseProgram: release, ReleaseCommandQueue: release, ReleaseContext: release,
	}
	listOnly(api, fresh(), fresh())
	return api
}
