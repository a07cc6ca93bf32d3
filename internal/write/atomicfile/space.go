package atomicfile

// FreeSpace names the volume that a folder is on, and gives the bytes left there.
func FreeSpace(folder string) (volume string, bytes uint64, known bool) { return freeSpace(folder) }
