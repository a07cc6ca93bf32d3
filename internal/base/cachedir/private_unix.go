//go:build !windows

package cachedir

import (
	"os"
	"syscall"
)

// isPrivate reports whether a path is a folder, not a link to one, that only this user can enter.
func isPrivate(path string) bool {
	info, err := os.Lstat(path)
	if err != nil {
		return false
	}
	status, ok := info.Sys().(*syscall.Stat_t)
	return ok && info.IsDir() && info.Mode().Perm() == 0o700 && int(status.Uid) == os.Getuid()
}
