package opencl

import "fmt"

// Status is an OpenCL error code.
type Status int32

// The codes that callers tell apart.
const (
	Success           Status = 0
	AllocationFailure Status = -4
	OutOfResources    Status = -5
	OutOfHostMemory   Status = -6
	CommandFailed     Status = -14
	InvalidBufferSize Status = -61
)

var statusNames = map[Status]string{
	-1: "no such device", -2: "the device is not available", -3: "the driver has no compiler",
	AllocationFailure: "device memory is full", OutOfResources: "the device is out of resources",
	OutOfHostMemory: "host memory is full", -11: "the build failed", CommandFailed: "a command failed",
	-30: "invalid value", -36: "invalid queue",
	-38: "invalid buffer", -42: "invalid binary", -43: "invalid build options", -46: "no such kernel",
	-49: "too many arguments", -51: "an argument has the wrong size", -52: "an argument is missing",
	-54: "invalid work-group size", InvalidBufferSize: "the buffer is too large", -1001: "no driver is installed",
}

func (s Status) Error() string {
	if name, known := statusNames[s]; known {
		return fmt.Sprintf("%s (OpenCL error %d)", name, int32(s))
	}
	return fmt.Sprintf("OpenCL error %d", int32(s))
}
