package host_test

import (
	"testing"
	"time"

	"github.com/krigo/krigo/internal/dev/enginetest"
)

func TestKernelPeakComputesItsSums(t *testing.T) {
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		rate, err := engine.Session.Peak(t.Context(), 300*time.Millisecond)
		if err != nil || !(rate > 0) {
			t.Fatalf("rate %g, error %v", rate, err)
		}
		t.Logf("%.3g multiply-adds a second", rate)
	})
}
