//go:build linux || darwin || freebsd

package atomicfile

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// FreeSpace names the volume that a folder is on, and gives the bytes left there.
func FreeSpace(folder string) (volume string, bytes uint64, known bool) {
	var system unix.Statfs_t
	var entry unix.Stat_t
	// Some network and FUSE file systems report no blocks at all.
	if unix.Statfs(folder, &system) != nil || unix.Stat(folder, &entry) != nil || system.Blocks == 0 {
		return "", 0, false
	}
	return fmt.Sprint(entry.Dev), uint64(max(system.Bavail, 0)) * uint64(system.Bsize), true //nolint:unconvert // the types differ by system
}
