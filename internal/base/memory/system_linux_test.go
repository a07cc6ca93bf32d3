package memory

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
)

func TestLimitsOfControlGroups(t *testing.T) {
	for want, files := range map[int]map[string]string{
		8 << 30: {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"},
		1 << 30: {"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/memory.max": "1073741824\n", "sys/fs/cgroup/job/step/memory.max": "max\n"},
		2 << 30: {"proc/self/cgroup": "5:cpu:/x\n4:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "2147483648\n"},
		3 << 30: {"sys/fs/cgroup/memory.max": "3221225472\n"},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:    8388608 kB\nMemFree: 1 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := memoryUnder(root); got != want {
			t.Errorf("%v: %d, want %d", files, got, want)
		}
	}
}

// The test runs itself again under the limit, and there takes most of what Total promises.
func TestUnderALimitOnAddresses(t *testing.T) {
	const limit, inChild = 2_200_000 << 10, "KRIGO_TEST_UNDER_LIMIT"
	if os.Getenv(inChild) != "" {
		TuneHeap()
		block := make([]byte, Total()/10*8)
		fmt.Println("fits:", Total() > 200<<20 && Total() < limit)
		runtime.KeepAlive(block)
		return
	}
	command := exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf(`ulimit -v %d && exec "$0" -test.run %s`, limit>>10, t.Name()), os.Args[0])
	command.Env = append(command.Environ(), inChild+"=1", "GOMAXPROCS=2")
	if text, err := command.CombinedOutput(); err != nil || !strings.Contains(string(text), "fits: true") {
		t.Errorf("%v\n%.500s", err, text)
	}
}
