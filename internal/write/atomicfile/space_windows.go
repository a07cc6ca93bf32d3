package atomicfile

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// FreeSpace names the volume that a folder is on, and gives the bytes left there.
func FreeSpace(folder string) (volume string, bytes uint64, known bool) {
	// A network share is accepted only with a closing separator.
	name, err := windows.UTF16PtrFromString(folder + `\`)
	if err != nil || windows.GetDiskFreeSpaceEx(name, &bytes, nil, nil) != nil {
		return "", 0, false
	}
	return filepath.VolumeName(folder), bytes, true
}
