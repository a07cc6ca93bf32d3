package host

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
)

// workstation has a processor and two cards that two platforms each show, an integrated GPU and an emulator.
func workstation() []Device {
	const amd, intel = 0x1002, 0x8086
	return []Device{
		{ID: "0:0", Name: "Oclgrind Simulator", Platform: "Oclgrind", Kind: CPU, Double: true, Units: 99},
		{ID: "1:0", Name: "pthread-EPYC", Platform: "Portable Computing Language", Kind: CPU, Double: true, Units: 64, platform: 1},
		{ID: "2:0", Name: "llvmpipe", Platform: "rusticl", Kind: CPU, Units: 64, platform: 2},
		{ID: "2:1", Name: "Radeon", Platform: "rusticl", Kind: GPU, Units: 60, platform: 2, vendor: amd},
		{ID: "3:0", Name: "Iris", Platform: "Intel", Kind: GPU, Units: 96, platform: 3, vendor: intel, integrated: true},
		{ID: "4:0", Name: "gfx1030", Platform: "ROCm", Kind: GPU, Double: true, Units: 30, platform: 4, vendor: amd},
		{ID: "4:1", Name: "gfx1030", Platform: "ROCm", Kind: GPU, Double: true, Units: 30, platform: 4, vendor: amd},
	}
}

func TestChoose(t *testing.T) {
	for name, want := range map[string][]string{
		"opencl": {"4:0"}, "GPU": {"4:0"}, "cpu": {"1:0"}, "4:1": {"4:1"}, "iRiS": {"3:0"}, "rusticl": {"2:1"},
		"oclgrind": {"0:0"}, "all": {"4:0", "4:1", "3:0", "1:0"},
	} {
		devices, err := choose(workstation(), name)
		var got []string
		for _, d := range devices {
			got = append(got, d.ID)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, error %v; want %v", name, got, err, want)
		}
	}
}

func TestADiscreteGPUBeatsAnIntegratedOneWithMoreUnits(t *testing.T) {
	for _, double := range []bool{true, false} {
		chosen, err := choose([]Device{
			{Name: "HD 630", Kind: GPU, Double: true, Units: 24, integrated: true},
			{Name: "GTX 1060", Kind: GPU, Double: double, Units: 10},
		}, "opencl")
		if err != nil || chosen[0].Name != "GTX 1060" {
			t.Errorf("chose %v, error %v", chosen, err)
		}
	}
}

func TestUnknownDeviceListsTheKnownOnes(t *testing.T) {
	for _, name := range []string{"gpu", "9:9", "tesla"} {
		if _, err := choose(workstation()[:2], name); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "1:0 pthread-EPYC") {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestDoublePrecisionNeedsADeviceThatHasIt(t *testing.T) {
	if _, err := Open(Device{Name: "Iris"}, Double); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "use single") {
		t.Errorf("error %v", err)
	}
}
