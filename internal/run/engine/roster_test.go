package engine

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/notes"
)

// machine has devices that behave as their names say.
type machine struct {
	cache   string
	devices []string
}

// run tells what did some work, in which precision, and with which notices.
func (m machine) run(compute config.Compute, w Work) (engine, notices string, err error) {
	r, log := NewRoster(compute, nil), notes.New(notes.Listener{})
	r.ledger.folder = func() string { return m.cache }
	r.driver = driver{
		choices: func(name string) (list [][]host.Device, _ error) {
			for _, device := range m.devices {
				if name == "auto" || name == "gpu" || name == device {
					list = append(list, []host.Device{{ID: device, Name: device, Kind: host.GPU, Double: device != "singles only"}})
				}
			}
			return list, nil
		},
		open: func(device host.Device, precision host.Precision) (*host.Session, error) {
			if device.Name == "shut" {
				return nil, errors.New("it will not open")
			}
			return &host.Session{Device: device, Precision: precision}, nil
		},
		slowDoubles: func(device host.Device) bool { return device.Name == "for games" },
	}
	err = r.Do(w, log, func(engines Engines) error {
		engine = fmt.Sprint(engines.Names(), ", ", engines.Precision())
		if engines.Names() == "no compiler" {
			return fmt.Errorf("kriging: %w", &fault.BuildError{Device: "no compiler", Err: errors.New("it will not build\nlog")})
		}
		return nil
	})
	return engine, strings.Join(log.Notices(), "\n"), err
}

var large = Work{GoSeconds: 100}

func TestADeviceThatFailsGivesWayUnlessItWasNamed(t *testing.T) {
	for _, c := range []struct {
		name    string
		devices []string
		want    string // empty for an error
	}{
		{"auto", []string{"shut", "no compiler", "sound"}, "sound, double"},
		{"auto", []string{"no compiler", "shut"}, "go, double"},
		{"gpu", []string{"no compiler", "shut", "sound"}, "sound, double"},
		{"gpu", []string{"shut", "no compiler"}, ""},
		{"shut", []string{"shut", "sound"}, ""},
		{"no compiler", []string{"no compiler", "sound"}, ""},
	} {
		got, notices, err := machine{t.TempDir(), c.devices}.run(config.Compute{Device: c.name}, large)
		refused := err != nil && strings.Contains(err.Error(), "it will not")
		if c.want == "" && !refused || c.want != "" && (err != nil || got != c.want || strings.Count(notices, "is left out: it will not") != 2) {
			t.Errorf("%+v: %s, error %v, with the notices:\n%s", c, got, err, notices)
		}
	}
}

func TestAnotherDriverForTheSameHardwareIsTheLastResort(t *testing.T) {
	card, cardAgain := host.Device{ID: "0:0", Kind: host.GPU}, host.Device{ID: "1:0", Kind: host.GPU}
	processor, processorAgain := host.Device{ID: "2:0", Kind: host.CPU}, host.Device{ID: "3:0", Kind: host.CPU}
	for name, want := range map[string]string{"gpu": "0:0 1:0", "opencl": "0:0 2:0 1:0 3:0", "auto": "0:0 2:0"} {
		var ids []string
		for _, choice := range inTurn(name, card, []host.Device{card, processor}, []host.Device{card, cardAgain, processor, processorAgain}) {
			ids = append(ids, choice[0].ID)
		}
		if got := strings.Join(ids, " "); got != want {
			t.Errorf("%s tries %s, want %s", name, got, want)
		}
	}
}

func TestAutomaticPrecisionIsSingleWhereDoublesAreSlowAndTheJobAllowsIt(t *testing.T) {
	exacting := Work{GoSeconds: 100, NeedsDouble: true}
	for _, c := range []struct {
		device, asked string
		work          Work
		want          string
	}{
		{"for games", "", large, "single"}, {"for games", "", exacting, "double"}, {"for games", "double", large, "double"},
		{"sound", "auto", large, "double"}, {"singles only", "", exacting, "single"},
	} {
		if got, _, err := (machine{t.TempDir(), []string{c.device}}).run(config.Compute{Precision: c.asked}, c.work); got != c.device+", "+c.want {
			t.Errorf("%+v: %s, error %v", c, got, err)
		}
	}
}

func TestAutoTakesWhicheverFinishesFirstAndSaysSo(t *testing.T) {
	m := machine{t.TempDir(), []string{"sound"}}
	for i, step := range []struct {
		seconds            float64
		kind, want, notice string
	}{
		{0.9, "kriging", "go", "sooner than OpenCL would compile"},
		{5, "kriging", "sound", "compiling kernels"},
		{5, "kriging", "sound", ""},
		{0.9, "kriging", "sound", ""},
		{0.1, "kriging", "go", "sooner than OpenCL would start"},
		{0.9, "IDW", "go", "sooner than OpenCL would compile"},
		{60, "IDW", "sound", "compiling kernels"},
	} {
		got, notices, err := m.run(config.Compute{}, Work{GoSeconds: step.seconds, Kind: step.kind})
		if err != nil || got != step.want+", double" || !strings.Contains(notices, step.notice) || step.notice == "" && notices != "" {
			t.Errorf("step %d: %s, error %v, with the notices %q", i, got, err, notices)
		}
	}
}
