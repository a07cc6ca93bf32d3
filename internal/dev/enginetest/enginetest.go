// Package enginetest runs one test against every engine.
//
// By default these are the Go engine and the best OpenCL device: in both precisions, and in the GPU layout too.
// With KRIGO_TEST_DRIVER set to a part of a platform's name ("oclgrind", "rusticl", "intel") only that driver runs;
// `make test` repeats the kernel tests that way.
package enginetest

import (
	"os"
	"sync"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/need"
)

// Engine is one way to compute.
type Engine struct {
	Name    string
	Session *host.Session // nil for the Go engine
}

// Tolerance is the error allowed against an exact result, as a share of the largest value.
func (e Engine) Tolerance() float64 {
	if e.Session != nil && e.Session.Precision == host.Single {
		return 2e-4
	}
	return 1e-8
}

// Emulated reports whether the tests run on an emulator, which can only take tiny inputs.
func Emulated() bool { return os.Getenv("KRIGO_TEST_DRIVER") != "" }

// Each runs test as a subtest on every engine.
func Each(t *testing.T, test func(t *testing.T, engine Engine)) {
	t.Helper()
	if !Emulated() {
		t.Run("go", func(t *testing.T) { test(t, Engine{Name: "go"}) })
	}
	OnDevices(t, test)
}

// OnDevices is Each without the Go engine.
func OnDevices(t *testing.T, test func(t *testing.T, engine Engine)) {
	t.Helper()
	engines, err := deviceEngines()
	if err != nil {
		t.Run("opencl", func(t *testing.T) { need.That(t, false, "an OpenCL device: "+err.Error()) })
	}
	for _, engine := range engines {
		t.Run(engine.Name, func(t *testing.T) { test(t, engine) })
	}
}

// deviceEngines opens the sessions once, so that tests share their compiled programs.
var deviceEngines = sync.OnceValues(func() ([]Engine, error) {
	name := "opencl"
	if Emulated() {
		name = os.Getenv("KRIGO_TEST_DRIVER")
	}
	devices, err := host.Choose(name)
	if err != nil {
		return nil, err
	}
	precisions := []host.Precision{host.Single}
	if devices[0].Double {
		precisions = []host.Precision{host.Double, host.Single}
	}
	var engines []Engine
	for _, precision := range precisions {
		session, err := host.Open(devices[0], precision)
		if err != nil {
			return nil, err
		}
		engines = append(engines, Engine{string(precision), session})
	}
	if engines[0].Session.Width > 1 {
		session, err := host.Open(devices[0], precisions[0])
		if err != nil {
			return nil, err
		}
		session.Width, session.Group = 1, 16
		engines = append(engines, Engine{"gpu-layout", session})
	}
	return engines, nil
})
