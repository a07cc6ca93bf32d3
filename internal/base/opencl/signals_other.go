//go:build !linux

package opencl

// KeepSignals runs call. Only Linux drivers are known to replace Go's signal handlers.
func KeepSignals(call func()) { call() }
