//go:build !linux && !darwin && !windows

package memory

func machineMemory() int { return 0 }
