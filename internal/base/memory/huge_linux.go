package memory

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// adviseHugePages marks the addresses that the heap will grow into, by allocating them untouched and letting go.
// Page faults are otherwise nearly half of reading a million rows in a virtual machine.
func adviseHugePages() {
	_ = unix.Madvise(make([]byte, min(1<<30, Total()/8)), unix.MADV_HUGEPAGE) // only advice
	runtime.GC()
}
