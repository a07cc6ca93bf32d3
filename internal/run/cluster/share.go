package cluster

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/host"
)

// coreSet has a bit for each core that a rank may run on.
type coreSet [512]byte

func (s *coreSet) len() int          { return len(s) * 8 }
func (s *coreSet) has(core int) bool { return s[core/8]>>(core%8)&1 == 1 }

// shareOfCores deals each core to the rank that has fewest so far, of those bound to it. Every rank gets at least one.
func shareOfCores(machine []coreSet, local int) int {
	dealt := make([]int, len(machine))
	for core := range machine[local].len() {
		poorest := -1
		for rank := range machine {
			if machine[rank].has(core) && (poorest < 0 || dealt[rank] < dealt[poorest]) {
				poorest = rank
			}
		}
		if poorest >= 0 {
			dealt[poorest]++
		}
	}
	return max(dealt[local], 1)
}

// takeShare sizes the threads of Go and of PoCL, which counts the whole machine's cores, unless the user has.
func takeShare(w world) (cores int) {
	cores = runtime.GOMAXPROCS(0)
	if os.Getenv("GOMAXPROCS") == "" {
		cores = min(cores, shareOfCores(w.machine, w.local))
		runtime.GOMAXPROCS(cores)
	}
	// The second name is that of PoCL 4 and later. Setenv fails only for a malformed key.
	names := []string{"POCL_MAX_PTHREAD_COUNT", "POCL_CPU_MAX_CU_COUNT"}
	if !slices.ContainsFunc(names, func(name string) bool { return os.Getenv(name) != "" }) {
		for _, name := range names {
			_ = os.Setenv(name, strconv.Itoa(cores))
		}
	}
	if w.rank > 0 {
		_ = os.Setenv("KRIGO_RANK", strconv.Itoa(w.rank)) // package host gives it a cache folder of its own
	}
	return cores
}

// Devices is host.Choose for one of the ranks on a machine. A nil Cluster has the machine to itself.
func (c *Cluster) Devices(name string) ([]host.Device, error) {
	chosen, err := host.Choose(name)
	if err != nil || c == nil {
		return chosen, err
	}
	all, err := host.Choose("all")
	return shareOfDevices(strings.ToLower(name), chosen, all, c.local, len(c.machine)), err
}

// shareOfDevices deals out the cards. A processor is every rank's, since each has its own cores.
func shareOfDevices(name string, chosen, all []host.Device, local, ranks int) []host.Device {
	if name == "all" {
		var share []host.Device
		cards := 0
		for _, d := range all {
			if d.Kind == host.CPU || cards%ranks == local {
				share = append(share, d)
			}
			if d.Kind != host.CPU {
				cards++
			}
		}
		if share == nil {
			return all[local%cards:][:1]
		}
		return share
	}
	best := chosen[0]
	if best.Kind == host.CPU || name != "opencl" && name != string(host.GPU) {
		return chosen
	}
	peers := slices.DeleteFunc(all, func(d host.Device) bool {
		return d.Kind != best.Kind || d.Platform != best.Platform || d.Double != best.Double
	})
	return peers[local%len(peers):][:1]
}
