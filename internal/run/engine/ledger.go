package engine

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/base/digest"
	"github.com/krigo/krigo/internal/base/version"
)

// ledger remembers, beside the compiled kernels, what was learnt of each device. Each entry is a file with one
// number. Losing one only costs time, so failures pass in silence.
type ledger struct{ folder func() string }

func (l ledger) path(device host.Device, subject ...string) string {
	name := digest.Of(func(w digest.Writer) {
		w.Text("version 1", version.String(), device.Platform, device.Name, device.Driver)
		w.Text(subject...)
	})
	return filepath.Join(l.folder(), name[:32]+".note")
}

func (l ledger) read(path string) (number float64, known bool) {
	if l.folder() == "" {
		return 0, false
	}
	text, _ := os.ReadFile(path)
	number, err := strconv.ParseFloat(string(text), 64)
	return number, err == nil
}

func (l ledger) write(path string, number float64) {
	if l.folder() != "" {
		_ = os.WriteFile(path, strconv.AppendFloat(nil, number, 'g', -1, 64), 0o600)
	}
}

func (l ledger) isCompiled(device host.Device, precision host.Precision, kind string) bool {
	_, known := l.read(l.path(device, "compiled", string(precision), kind))
	return known
}

func (l ledger) markCompiled(session *host.Session, kind string) {
	if !l.isCompiled(session.Device, session.Precision, kind) {
		l.write(l.path(session.Device, "compiled", string(session.Precision), kind), 1)
	}
}

// slowDoubles measures a GPU once. Cards for games run doubles 16 to 64 times slower than singles, and others 2 to 4.
func (l ledger) slowDoubles(device host.Device) bool {
	const slow = 8
	if device.Kind == host.CPU {
		return false
	}
	path := l.path(device, "singles over doubles")
	ratio, known := l.read(path)
	if !known {
		ratio = peak(device, host.Single) / peak(device, host.Double)
		if !math.IsNaN(ratio) {
			l.write(path, ratio)
		}
	}
	return ratio >= slow
}

// peak is NaN for a device that fails, which the work itself will then report.
func peak(device host.Device, precision host.Precision) float64 {
	session, err := host.Open(device, precision)
	if err != nil {
		return math.NaN()
	}
	defer session.Close()
	var rate float64
	for _, duration := range []time.Duration{0, 80 * time.Millisecond} { // a first launch may spend all its time compiling
		if rate, err = session.Peak(context.Background(), duration); err != nil {
			return math.NaN()
		}
	}
	return rate
}
