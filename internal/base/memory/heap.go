package memory

import (
	"os"
	"runtime/debug"
)

var ballast []byte //nolint:unused // only its size counts

// TuneHeap suits Go's heap to a run, unless the user has set GOGC. It is for the start of a program.
func TuneHeap() {
	room, limited := addressRoom()
	if limited {
		spareAddresses()
		if os.Getenv("GOMEMLIMIT") == "" {
			debug.SetMemoryLimit(int64(room))
		}
	}
	// Under a limit on addresses, memory that is never touched counts too.
	if limited || os.Getenv("GOGC") != "" {
		return
	}
	// A large heap may grow by half. The ballast, which is never touched and so takes no memory, spares a small one
	// a collection every few tiles.
	debug.SetGCPercent(-1)
	ballast = make([]byte, 48<<20)
	adviseHugePages()
	debug.SetGCPercent(50)
}
