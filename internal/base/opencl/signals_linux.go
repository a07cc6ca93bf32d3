package opencl

import (
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// action is the kernel's struct sigaction on 64-bit Linux.
type action struct{ handler, flags, restorer, mask uint64 }

// guarded lists the signals that PoCL and LLVM take over.
var guarded = [...]syscall.Signal{
	unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGILL, unix.SIGTRAP, unix.SIGABRT, unix.SIGBUS, unix.SIGFPE,
	unix.SIGUSR1, unix.SIGSEGV, unix.SIGUSR2, unix.SIGPIPE, unix.SIGTERM, unix.SIGXCPU, unix.SIGXFSZ, unix.SIGSYS,
}

var guard struct {
	sync.Mutex
	users int
	saved [len(guarded)]action
}

func sigaction(signal syscall.Signal, set, get *action) {
	// It fails only for a wrong signal or address.
	_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), uintptr(unsafe.Pointer(set)), uintptr(unsafe.Pointer(get)), 8, 0, 0)
}

// KeepSignals runs a driver call that may start a compiler, and undoes the signal handlers that it installs. Those
// lack SA_ONSTACK, so they would turn Ctrl-C and every recoverable Go fault into a crash. A compile takes seconds,
// so the handlers are also put back while it runs.
func KeepSignals(call func()) {
	guard.Lock()
	guard.users++
	if guard.users == 1 {
		for i, signal := range guarded {
			sigaction(signal, nil, &guard.saved[i])
		}
	}
	guard.Unlock()
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(func() {
		ticker := time.NewTicker(2 * time.Millisecond)
		defer ticker.Stop()
		for running := true; running; restoreSignals() {
			select {
			case <-done:
				running = false
			case <-ticker.C:
			}
		}
	})
	call()
	close(done)
	watcher.Wait()
	guard.Lock()
	guard.users--
	guard.Unlock()
}

func restoreSignals() {
	const onStack = 0x08000000
	guard.Lock()
	defer guard.Unlock()
	for i, signal := range guarded {
		var now action
		sigaction(signal, nil, &now)
		// Go's own handler, as os/signal may install it meanwhile, is the one that SIGSEGV had.
		if now != guard.saved[i] && (now.flags&onStack == 0 || now.handler != savedGoHandler()) {
			sigaction(signal, &guard.saved[i], nil)
		}
	}
}

func savedGoHandler() uint64 {
	for i, signal := range guarded {
		if signal == unix.SIGSEGV {
			return guard.saved[i].handler
		}
	}
	return 0
}
