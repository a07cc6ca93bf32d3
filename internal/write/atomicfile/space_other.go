//go:build !linux && !darwin && !freebsd && !windows

package atomicfile

func freeSpace(string) (volume string, bytes uint64, known bool) { return "", 0, false }
