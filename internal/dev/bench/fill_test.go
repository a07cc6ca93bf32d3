package main

import (
	"flag"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/dev/gputest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/workload"
)

var fillRows = flag.String("fill", `^(space-time|cube|local, shared|local, 10x cells|global|global, variance|layers|IDW, power 2|adaptive, exact)$`,
	"the rows whose launches TestRowsFillAGPU counts; the default leaves out those that take long on the host")

// Only the host's part of a row is computed, so the rows have their full size.
func TestRowsFillAGPU(t *testing.T) {
	need.Time(t)
	pattern, counted := regexp.MustCompile(*fillRows), 0
	for _, r := range (options{observations: 1, cells: 1}).allRows() {
		m, isMap := r.task.(mapping)
		// Fits and sums in bulk plan their launches from the results of earlier ones.
		if !isMap || !pattern.MatchString(r.name) || m.Tolerance > 0 || m.Untuned || m.device != "" {
			continue
		}
		counted++
		t.Run(r.name, func(t *testing.T) {
			var gpu *gputest.GPU
			switch {
			case m.Realisations > 0:
				gpu = gputest.Computing(t) // its mean is found by iteration
			case m.IDW != nil:
				gpu = gputest.Idle(t, 0)
			default:
				gpu = gputest.Idle(t, 1)
			}
			callKrigo(t, "run", jobOn(t, m.Map))
			record := gpu.Record()
			checkFilled(t, record)
			if r.name == "space-time" && record.Unfilled() > 10 {
				t.Error("more than ten launches leave units idle")
			}
		})
	}
	if counted == 0 {
		t.Errorf("-fill %s matches no row", *fillRows)
	}
}

// jobOn writes a map's data to a file.
func jobOn(t *testing.T, m workload.Map) *config.Job {
	t.Helper()
	file := filepath.Join(t.TempDir(), "generated.csv")
	need.NoError(t, m.Generate().WriteCSV(file))
	return m.Job(file, "gpu")
}

func checkFilled(t *testing.T, record gputest.Record) {
	t.Helper()
	t.Log(record)
	if !(record.FilledShare() >= 0.9) {
		t.Error("less than 90% of the work fills the GPU")
	}
	if record.LongestItem() > 1<<24 {
		t.Error("a work-item's loop is long enough to near a display's watchdog")
	}
	if record.Refused > 0 || record.CopiesBehindKernels > 0 {
		t.Errorf("%d buffers did not fit, and %d copies waited for a kernel", record.Refused, record.CopiesBehindKernels)
	}
}
