// Package memory tells how much main memory a process may count on, and tunes its heap.
package memory

import (
	"cmp"
	"sync"
)

// assumed stands in where the system does not tell.
const assumed = 16 << 30

// Total is the machine's memory in bytes, or what a container, a batch job or ulimit allows if that is less.
func Total() int { return measured() }

var measured = sync.OnceValue(func() int {
	total := cmp.Or(machineMemory(), assumed)
	if room, limited := addressRoom(); limited {
		return min(total, room)
	}
	return total
})

// Usable is the part of Total that one piece of work may plan to fill.
func Usable() int { return Total() / 10 * 8 }
