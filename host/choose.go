package host

import (
	"cmp"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
)

// Choose returns the devices that a name selects: one, or every distinct one for "all", the best first.
// The names are "opencl", "gpu", "cpu", "all", "P:D" and any part of a device's or platform's name.
func Choose(name string) ([]Device, error) {
	devices, err := Devices()
	if err != nil {
		return nil, fault.Inputf("device %q: no OpenCL device: %w; install a driver such as pocl-opencl-icd, or use device \"go\"", name, err)
	}
	return choose(devices, name)
}

func choose(devices []Device, name string) ([]Device, error) {
	slices.SortStableFunc(devices, func(a, b Device) int { return cmp.Compare(b.merit(), a.merit()) })
	wanted := strings.ToLower(name)
	if wanted == "all" {
		return distinctHardware(devices), nil
	}
	var known []string
	for _, d := range devices {
		if d.answersTo(wanted) {
			return []Device{d}, nil
		}
		known = append(known, d.ID+" "+d.Name)
	}
	return nil, fault.Inputf("device %q: none matches; use \"go\" or one of: %s", name, strings.Join(known, ", "))
}

func (d *Device) answersTo(name string) bool {
	switch name {
	case "opencl":
		return true
	case string(GPU), string(CPU):
		return string(d.Kind) == name
	}
	return d.ID == name || strings.Contains(strings.ToLower(d.Name+"\n"+d.Platform), name)
}

// merit ranks real hardware over emulators, GPUs over CPUs, discrete GPUs over integrated ones, and then by precision
// and size. Compute units come last, since one vendor's unit can be worth sixteen of another's.
func (d *Device) merit() int {
	merit := min(d.Units, 1<<16)
	for bit, has := range []bool{d.Double, d.Kind == GPU && !d.integrated, d.Kind == GPU, !d.emulated()} {
		if has {
			merit += 1 << (20 + bit)
		}
	}
	return merit
}

// distinctHardware drops the devices that a better one, on another platform, already stands for.
func distinctHardware(ranked []Device) []Device {
	var kept []Device
	for _, d := range ranked {
		if !slices.ContainsFunc(kept, func(k Device) bool { return k.platform != d.platform && sameHardware(k, d) }) {
			kept = append(kept, d)
		}
	}
	return kept
}

func sameHardware(a, b Device) bool {
	var unknown [4]uint32
	switch {
	case a.Kind == CPU || b.Kind == CPU:
		return a.Kind == b.Kind
	case a.pciAddress != unknown && b.pciAddress != unknown:
		return a.pciAddress == b.pciAddress
	}
	// A vendor's driver shows all its cards, so a second platform shows the same ones again.
	return a.vendor == b.vendor
}
