package dataset

import (
	"github.com/krigo/krigo/internal/base/fault"
)

// bytesOfRow is about the least that any method needs for an observation: its place, its indexes and their garbage.
const bytesOfRow = 250

// checkMemory refuses rows that would end the process inside Go's allocator, with no word of a cure.
func checkMemory(rows, available int) error {
	if needed := rows * bytesOfRow; needed > available {
		return fault.Keyf("data.file", "%d rows need about %.1f GB of memory, and there are %.1f GB; "+
			"keep fewer with data.where, or allow the process more", rows, float64(needed)/1e9, float64(available)/1e9)
	}
	return nil
}
