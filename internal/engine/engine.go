// Package engine opens the devices that a job names.
package engine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/cluster"
)

// Go names the engine that needs no OpenCL.
const Go = "go"

// Engines holds one session for each device of a run. A nil session is the Go engine.
type Engines []*host.Session

// Open also returns what the user should be told of the choice. Ranks is nil for a process that is alone.
func Open(compute config.Compute, ranks *cluster.Cluster) (_ Engines, notices []string, err error) {
	name := strings.ToLower(cmp.Or(compute.Device, "auto"))
	if name != Go {
		ranks.LoadDrivers()
	}
	if name == "auto" || name == "all" {
		if _, err := host.Devices(); err != nil {
			name = Go
			notices = append(notices, "no OpenCL device ("+err.Error()+"), so the slower Go engine runs; a driver such as pocl-opencl-icd cures that")
		} else if name == "auto" {
			name = "opencl"
		}
	}
	if name == Go {
		if compute.Precision == string(host.Single) {
			notices = append(notices, "the Go engine computes in double precision")
		}
		return Engines{nil}, notices, nil
	}
	devices, err := ranks.Devices(name)
	if err != nil {
		return nil, nil, err
	}
	return openDevices(devices, compute.Precision)
}

// openDevices fails only if none of the devices opens.
func openDevices(devices []host.Device, precision string) (opened Engines, notices []string, err error) {
	for i, device := range devices {
		session, err := host.Open(device, precisionOn(device, precision))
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

func precisionOn(device host.Device, asked string) host.Precision {
	switch {
	case asked != "" && asked != "auto":
		return host.Precision(asked)
	case device.Double:
		return host.Double
	}
	return host.Single
}

// Close frees the devices.
func (e Engines) Close() {
	for _, session := range e {
		if session != nil {
			session.Close()
		}
	}
}

// Label names a session so that no other on this machine has the same name.
func Label(session *host.Session) string {
	if session == nil {
		return Go
	}
	return session.Device.ID + " " + session.Device.Name
}

// Names lists the devices for people to read.
func (e Engines) Names() string {
	var names []string
	for _, session := range e {
		if session == nil {
			names = append(names, Go)
		} else {
			names = append(names, session.Device.Name)
		}
	}
	return strings.Join(names, ", ")
}

// Precision is the lowest in use.
func (e Engines) Precision() host.Precision {
	if slices.ContainsFunc(e, func(s *host.Session) bool { return s != nil && s.Precision == host.Single }) {
		return host.Single
	}
	return host.Double
}
