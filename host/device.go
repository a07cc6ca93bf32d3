package host

import (
	"fmt"
	"strings"
	"sync"
	"unsafe"

	"github.com/krigo/krigo/internal/base/opencl"
)

// Kind is the sort of hardware behind a Device.
type Kind string

// The kinds of device.
const (
	GPU         Kind = "gpu"
	CPU         Kind = "cpu"
	Accelerator Kind = "accelerator"
)

// Device describes one OpenCL device.
type Device struct {
	ID          string `json:"id"` // "P:D": the platform's and the device's number
	Name        string `json:"name"`
	Platform    string `json:"platform"`
	Driver      string `json:"driver"`
	Kind        Kind   `json:"kind"`
	Units       int    `json:"compute_units"`
	Double      bool   `json:"double"`       // whether it has double precision
	Memory      int    `json:"memory"`       // bytes
	MaxBuffer   int    `json:"max_buffer"`   // bytes
	LocalMemory int    `json:"local_memory"` // bytes

	api                     *opencl.API
	handle                  opencl.Handle
	platform                int
	vendor                  uint32
	pciAddress              [4]uint32 // zero where the driver does not tell
	floatWidth, doubleWidth int
	maxGroup                int
	integrated              bool // it works in the host's memory
}

// Devices lists the usable OpenCL devices. Where there is none, the error says why.
func Devices() ([]Device, error) {
	if api := opencl.StandIn.Load(); api != nil {
		return discover(api)
	}
	devices, err := discovered()
	return append([]Device(nil), devices...), err
}

var discovered = sync.OnceValues(func() (devices []Device, err error) {
	prepareDrivers()
	opencl.KeepSignals(func() {
		var api *opencl.API
		if api, err = opencl.Load(); err == nil {
			devices, err = discover(api)
		}
	})
	return devices, err
})

func discover(api *opencl.API) ([]Device, error) {
	platforms, status := list(api.GetPlatformIDs)
	if status != opencl.Success {
		return nil, status
	}
	var devices []Device
	for p, platform := range platforms {
		// A platform without devices answers with an error.
		handles, _ := list(func(n uint32, into *opencl.Handle, count *uint32) opencl.Status {
			return api.GetDeviceIDs(platform, opencl.TypeAll, n, into, count)
		})
		name := opencl.Text(func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
			return api.GetPlatformInfo(platform, opencl.PlatformName, size, value, sizeOut)
		})
		for d, handle := range handles {
			if device, usable := describe(api, handle); usable {
				device.ID, device.Platform, device.platform = fmt.Sprintf("%d:%d", p, d), name, p
				devices = append(devices, device)
			}
		}
	}
	if len(devices) == 0 {
		return nil, fmt.Errorf("none of the %d OpenCL drivers has a usable device", len(platforms))
	}
	return devices, nil
}

func list(get func(n uint32, into *opencl.Handle, count *uint32) opencl.Status) ([]opencl.Handle, opencl.Status) {
	var count uint32
	if status := get(0, nil, &count); status != opencl.Success || count == 0 {
		return nil, status
	}
	handles := make([]opencl.Handle, count)
	if status := get(count, &handles[0], nil); status != opencl.Success {
		return nil, status
	}
	return handles, opencl.Success
}

func describe(api *opencl.API, handle opencl.Handle) (device Device, usable bool) {
	ask := func(query uint32) opencl.Query {
		return func(size uintptr, value unsafe.Pointer, sizeOut *uintptr) opencl.Status {
			return api.GetDeviceInfo(handle, query, size, value, sizeOut)
		}
	}
	extensions := opencl.Text(ask(opencl.DeviceExtensions))
	device = Device{
		Name:        strings.TrimSpace(opencl.Text(ask(opencl.DeviceName))),
		Driver:      opencl.Text(ask(opencl.DeviceDriverVersion)),
		Kind:        Accelerator,
		Units:       max(1, int(opencl.Value[uint32](ask(opencl.DeviceComputeUnits)))),
		Double:      strings.Contains(extensions, "cl_khr_fp64"),
		Memory:      int(opencl.Value[uint64](ask(opencl.DeviceGlobalMemory))),
		MaxBuffer:   int(opencl.Value[uint64](ask(opencl.DeviceMaxAlloc))),
		LocalMemory: int(opencl.Value[uint64](ask(opencl.DeviceLocalMemory))),
		api:         api,
		handle:      handle,
		integrated:  opencl.Value[uint32](ask(opencl.DeviceUnifiedMemory)) != 0,
		vendor:      opencl.Value[uint32](ask(opencl.DeviceVendorID)),
		floatWidth:  int(opencl.Value[uint32](ask(opencl.DeviceNativeFloats))),
		doubleWidth: int(opencl.Value[uint32](ask(opencl.DeviceNativeDoubles))),
		maxGroup:    max(1, int(opencl.Value[[8]uintptr](ask(opencl.DeviceMaxWorkItemSizes))[0])),
	}
	switch kind := opencl.Value[uint64](ask(opencl.DeviceType)); {
	case kind&opencl.TypeCPU != 0:
		device.Kind = CPU
	case kind&opencl.TypeGPU != 0:
		device.Kind = GPU
	}
	if strings.Contains(extensions, "cl_khr_pci_bus_info") {
		device.pciAddress = opencl.Value[[4]uint32](ask(opencl.DevicePCIBusInfo))
	}
	version := opencl.Text(ask(opencl.DeviceVersion))
	tooOld := strings.HasPrefix(version, "OpenCL 1.0") || strings.HasPrefix(version, "OpenCL 1.1")
	ready := opencl.Value[uint32](ask(opencl.DeviceAvailable)) != 0 && opencl.Value[uint32](ask(opencl.DeviceCompiler)) != 0
	return device, ready && !tooOld
}
