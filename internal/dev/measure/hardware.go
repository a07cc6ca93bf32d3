package measure

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/memory"
)

// Device is the one that a name selects, and nil for the Go engine. Unlike krigo's "auto" it never falls back.
func Device(name string) (*host.Device, error) {
	if strings.EqualFold(name, "go") {
		return nil, nil
	}
	devices, err := host.Choose(name)
	if err != nil {
		return nil, fmt.Errorf("%w; -device go measures the Go engine", err)
	}
	if len(devices) > 1 {
		return nil, fmt.Errorf("-device %s selects %d devices; name one of them", name, len(devices))
	}
	return &devices[0], nil
}

// Sessions opens a result of Device at each precision that it has. The caller must close them.
func Sessions(device *host.Device) (map[host.Precision]*host.Session, error) {
	sessions := map[host.Precision]*host.Session{}
	for _, precision := range []host.Precision{host.Single, host.Double} {
		if device == nil || precision == host.Double && !device.Double {
			continue
		}
		session, err := host.Open(*device, precision)
		if err != nil {
			return nil, err
		}
		sessions[precision] = session
	}
	return sessions, nil
}

// Hardware describes the machine and a result of Device. Call it before measuring, since it tells of any load.
func Hardware(device *host.Device) string {
	processor := runtime.GOARCH
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if match := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); match != nil {
			processor = string(match[1])
		}
	}
	machine := fmt.Sprintf("Machine: %s, %d cores, %.0f GB, %s, %s.", processor, runtime.NumCPU(), float64(memory.Total())/1e9, runtime.GOOS, runtime.Version())
	if text, err := os.ReadFile("/proc/loadavg"); err == nil {
		var load float64
		if _, err := fmt.Sscan(string(text), &load); err == nil && load > float64(runtime.NumCPU()) {
			machine += fmt.Sprintf(" **It was busy with other work (load %.0f), so the times are too long and their ratios noisy.**", load)
		}
	}
	if device == nil {
		return machine + " Device: the Go engine."
	}
	return fmt.Sprintf("%s Device: %s (%s, %d units) on %s %s.",
		machine, device.Name, strings.ToUpper(string(device.Kind)), device.Units, device.Platform, device.Driver)
}
