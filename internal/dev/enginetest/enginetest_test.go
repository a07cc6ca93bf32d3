package enginetest

import (
	"strings"
	"testing"

	"github.com/krigo/krigo/host"
)

// Intel's runtime has wide vectors too, although it says that it prefers none.
func TestKernelsGetVectorsOnACPU(t *testing.T) {
	OnDevices(t, func(t *testing.T, engine Engine) {
		s, name := engine.Session, strings.ToLower(engine.Session.Device.Name)
		isEmulator := strings.Contains(name, "llvmpipe") || strings.Contains(name, "oclgrind")
		wantsVectors := s.Device.Kind == host.CPU && !isEmulator && engine.Name != "gpu-layout"
		if wantsVectors != (s.Width > 1) {
			t.Errorf("%s has vectors of %d", s.Device.Name, s.Width)
		}
	})
}
