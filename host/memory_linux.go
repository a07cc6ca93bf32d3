package host

import "golang.org/x/sys/unix"

// mapMemory returns memory outside Go's heap, or nil. Huge pages spare a large buffer most of its page faults.
func mapMemory(size int) []byte {
	const hugePage = 2 << 20
	if size > hugePage/4 {
		size = (size + hugePage - 1) / hugePage * hugePage // which the kernel also aligns
	}
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil
	}
	if size >= hugePage {
		_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // only advice
	}
	return memory
}

func unmapMemory(memory []byte) {
	if memory != nil {
		_ = unix.Munmap(memory) // fails only for memory that is not from Mmap
	}
}
