package main

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/need"
	"github.com/krigo/krigo/internal/tools/measure"
	"github.com/krigo/krigo/internal/tools/workload"
)

func TestMain(m *testing.M) {
	measure.Relay()
	os.Exit(m.Run())
}

var tiny = options{cells: 0.001, observations: 0.003, runs: 1}

func lineOf(t *testing.T, report, name string) string {
	t.Helper()
	line := regexp.MustCompile(`(?m)^\| ` + regexp.QuoteMeta(name) + ` \|.*`).FindString(report)
	if line == "" {
		t.Fatalf("no row %q in\n%s", name, report)
	}
	return line
}

func TestEveryRowRunsBesideItsPeer(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every benchmark and its peer")
	}
	_, err := host.Devices()
	need.That(t, err == nil, "an OpenCL device")
	_, err = gstatPackage{}.version(t.Context())
	need.That(t, err == nil, "R gstat")
	need.Program(t, "gdal_grid")
	var report strings.Builder
	need.NoError(t, run(t.Context(), strings.Fields("-cells 0.001 -observations 0.003 -runs 1"), &report))
	for _, r := range tiny.allRows() {
		if line := lineOf(t, report.String(), r.name); !strings.HasSuffix(line, " yes |") && !strings.HasSuffix(line, " **no** |") {
			t.Errorf("no verdict in %s", line)
		}
	}
}

func TestAMissingPeerAndAWrongMapAreSaid(t *testing.T) {
	if testing.Short() {
		t.Skip("runs benchmarks")
	}
	o := tiny
	o.device, o.keep, o.peers = "go", t.TempDir(), true
	b, err := newBench(t.Context(), o)
	need.NoError(t, err)
	rows, err := selectRows(o.allRows(), regexp.MustCompile("^cube$"))
	need.NoError(t, err)
	t.Setenv("PATH", t.TempDir())
	results, err := b.measureAll(t.Context(), rows)
	need.NoError(t, err)
	if line := lineOf(t, b.report(results), "space-time"); !strings.Contains(line, "not installed") || strings.HasSuffix(line, " yes |") {
		t.Errorf("without gstat: %s", line)
	}

	cube, path := rows[1].task.(mapping), filepath.Join(o.keep, "cube.tif")
	content, err := os.ReadFile(path)
	need.NoError(t, err)
	last := content[len(content)-4:]
	binary.LittleEndian.PutUint32(last, math.Float32bits(math.Float32frombits(binary.LittleEndian.Uint32(last))+0.001))
	need.NoError(t, os.WriteFile(path, content, 0o666))
	if cube.verify(b, results[1], b.generated[cube.Shape]) == nil {
		t.Error("a cell that is off by 0.001 passed")
	}
}

func TestVerdicts(t *testing.T) {
	base := &result{seconds: 1, bytes: 100e6}
	for _, c := range []struct {
		goal goal
		want verdict
	}{
		{timesPeer(5), met}, {timesPeer(5.1), missed}, {timesBaseline(2), met}, {timesBaseline(1.9), missed},
		{within(1.9), missed}, {lean, missed}, {noMoreMemory, missed}, {pairRate(1), unmeasured}, {rmse(6), unmeasured},
	} {
		r := &result{base: base, seconds: 2, peerSeconds: 10, bytes: 501e6, pairs: math.NaN()}
		if got, words := c.goal.judge(r); got != c.want {
			t.Errorf("%s: %s, want %s", words, got, c.want)
		}
	}
}

func TestUsefulOperationsCountEachSystemOnce(t *testing.T) {
	m := workload.Map{Shape: workload.Shape{Stations: 3}, Columns: 200, Rows: 200, Model: workload.Exponential}
	m.Neighbours.Stations = 1
	got, err := usefulOperations(t.Context(), m, m.Generate())
	need.NoError(t, err)
	if want := 3*(covarianceCost/2.0+1.0/6) + 200*200*(covarianceCost+1); !(math.Abs(got-want) < 1e-6) {
		t.Errorf("%v, want %v", got, want)
	}
}
