//go:build !linux && !darwin && !freebsd && !windows

package atomicfile

// FreeSpace names the volume that a folder is on, and gives the bytes left there.
func FreeSpace(string) (volume string, bytes uint64, known bool) { return "", 0, false }
