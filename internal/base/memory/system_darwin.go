package memory

import "golang.org/x/sys/unix"

func machineMemory() int {
	bytes, _ := unix.SysctlUint64("hw.memsize") // 0 on an error
	return int(bytes)
}
