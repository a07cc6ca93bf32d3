package krigo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/cluster"
)

const goEngine = "go"

// engines holds one session for each device of a run. A nil session is the Go engine.
type engines []*host.Session

// openEngines also returns what the user should be told of the choice.
func openEngines(ctx context.Context, compute config.Compute) (_ engines, notices []string, err error) {
	name := strings.ToLower(cmp.Or(compute.Device, "auto"))
	if name != goEngine {
		cluster.From(ctx).LoadDrivers()
	}
	if name == "auto" || name == "all" {
		if _, err := host.Devices(); err != nil {
			name = goEngine
			notices = append(notices, "no OpenCL device ("+err.Error()+"), so the slower Go engine runs; a driver such as pocl-opencl-icd cures that")
		} else if name == "auto" {
			name = "opencl"
		}
	}
	if name == goEngine {
		if compute.Precision == string(host.Single) {
			notices = append(notices, "the Go engine computes in double precision")
		}
		return engines{nil}, notices, nil
	}
	devices, err := cluster.From(ctx).Devices(name)
	if err != nil {
		return nil, nil, err
	}
	return openDevices(devices, compute.Precision)
}

// openDevices fails only if none of the devices opens.
func openDevices(devices []host.Device, precision string) (opened engines, notices []string, err error) {
	for i, device := range devices {
		chosen := host.Precision(precision)
		if precision == "" || precision == "auto" {
			if chosen = host.Single; device.Double {
				chosen = host.Double
			}
		}
		session, err := host.Open(device, chosen)
		switch {
		case err == nil:
			opened = append(opened, session)
		case opened == nil && i == len(devices)-1:
			return nil, notices, err
		default:
			notices = append(notices, fmt.Sprintf("device %s is left out: %v", device.ID, err))
		}
	}
	return opened, notices, nil
}

func (e engines) close() {
	for _, session := range e {
		if session != nil {
			session.Close()
		}
	}
}

func deviceName(session *host.Session) string {
	if session == nil {
		return goEngine
	}
	return session.Device.Name
}

func (e engines) names() string {
	var names []string
	for _, session := range e {
		names = append(names, deviceName(session))
	}
	return strings.Join(names, ", ")
}

// precision is the lowest in use.
func (e engines) precision() host.Precision {
	if slices.ContainsFunc(e, func(s *host.Session) bool { return s != nil && s.Precision == host.Single }) {
		return host.Single
	}
	return host.Double
}
