// Package memory tells how much main memory a process may count on, and tunes its heap.
package memory

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// assumed stands in where the system does not tell.
const assumed = 16 << 30

// Total is the machine's memory in bytes, or its container's limit if that is lower.
func Total() int { return measured() }

var measured = sync.OnceValue(func() int {
	total := assumed
	info, _ := os.ReadFile("/proc/meminfo") // absent outside Linux
	if match := regexp.MustCompile(`MemTotal:\s*(\d+) kB`).FindSubmatch(info); match != nil {
		kilobytes, _ := strconv.Atoi(string(match[1]))
		total = kilobytes << 10
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path)
		if limit, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			total = min(total, limit)
		}
	}
	return total
})
