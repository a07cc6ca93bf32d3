package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func machineMemory() int {
	var status struct { // MEMORYSTATUSEX
		length, load  uint32
		totalPhysical uint64
		_             [6]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	// A failure leaves the total at 0.
	_, _, _ = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx").Call(uintptr(unsafe.Pointer(&status)))
	return int(status.totalPhysical)
}
