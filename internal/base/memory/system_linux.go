package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

func machineMemory() int { return memoryUnder(os.DirFS("/")) }

// memoryUnder takes the least of the machine's memory and the limits of all the control groups above the process.
func memoryUnder(root fs.FS) int {
	total := kilobytesIn(root, "proc/meminfo", "MemTotal:") << 10
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	// In a container its own group is at the top, whatever it is called.
	for line := range strings.Lines(string(groups) + "0::/\n0:memory:/\n") {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) < 3 || parts[1] != "" && parts[1] != "memory" {
			continue
		}
		file := "memory.max"
		if parts[1] == "memory" { // version 1
			file = "memory.limit_in_bytes"
		}
		for group := path.Clean("/" + parts[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", parts[1], group, file))
			if limit, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
				total = min(total, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return total
}

// kilobytesIn is the number after a label in a file, or 0.
func kilobytesIn(root fs.FS, file, label string) int {
	text, _ := fs.ReadFile(root, file)
	_, after, _ := strings.Cut(string(text), label)
	number, _, _ := strings.Cut(after, "kB")
	kilobytes, _ := strconv.Atoi(strings.TrimSpace(number))
	return kilobytes
}

// addressRoom is what ulimit -v and ulimit -d leave for the heap, beyond what the process holds when it first asks.
var addressRoom = sync.OnceValues(func() (room int, limited bool) {
	const forStacksAndLibraries, least = 200 << 20, 32 << 20
	room = math.MaxInt
	for resource, label := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt {
			continue
		}
		held := kilobytesIn(os.DirFS("/"), "proc/self/status", label) << 10
		room, limited = min(room, max(least, int(limit.Cur)-held-forStacksAndLibraries)), true
	}
	return room, limited
})

// spareAddresses stops glibc from setting aside 64 MB of addresses for each new thread.
func spareAddresses() {
	const maxArenas = -8 // M_ARENA_MAX
	if mallopt, err := purego.Dlsym(purego.RTLD_DEFAULT, "mallopt"); err == nil {
		var set func(parameter, value int32) int32
		purego.RegisterFunc(&set, mallopt)
		set(maxArenas, 1)
	}
}
