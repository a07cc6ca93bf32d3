package main

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/krigo/krigo/internal/dev/measure"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/workload"
)

func TestMain(m *testing.M) {
	measure.Relay()
	os.Exit(m.Run())
}

// tinyFlags use the Go engine, which compiles nothing.
const tinyFlags = "-device go -cells 0.001 -observations 0.003 -runs 1 "

func lineOf(t *testing.T, report, name string) string {
	t.Helper()
	line := regexp.MustCompile(`(?m)^\| ` + regexp.QuoteMeta(name) + ` \|.*`).FindString(report)
	if line == "" {
		t.Fatalf("no row %q in\n%s", name, report)
	}
	return line
}

func TestBenchmark(t *testing.T) {
	need.Time(t)
	o, err := parse(append(strings.Fields(tinyFlags), "-keep", t.TempDir()))
	need.NoError(t, err)
	b, err := newBench(t.Context(), o)
	need.NoError(t, err)
	report := func(t *testing.T, flags ...string) string {
		var out strings.Builder
		need.NoError(t, run(t.Context(), slices.Concat(strings.Fields(tinyFlags+"-peers none -krigo"), []string{b.program}, flags), &out))
		return out.String()
	}

	t.Run("every row passes its check, and fails on a wrong map", func(t *testing.T) {
		for _, row := range o.allRows() {
			if _, needsPackage := row.task.(fromPython); needsPackage {
				continue
			}
			row.peers = nil
			r := b.measure(t.Context(), row)
			if r.failures() != nil || r.own.checked == "" || !(r.own.seconds > 0) {
				t.Errorf("%s: %+v", row.name, r.own.score)
			} else if m, isMap := row.task.(mapping); isMap {
				checkShiftedMapFails(t, m, r.own, b.generated[m.Shape])
			}
		}
	})

	t.Run("a missing peer is said", func(t *testing.T) {
		withoutPeers := *b
		withoutPeers.root = t.TempDir()
		r := withoutPeers.measure(t.Context(), row{"local", o.local(100, 100), []peer{krigekit.on(1)}})
		if line := b.line(r); r.failures() != nil || !strings.Contains(line, "krigekit: **not installed**") {
			t.Errorf("%v in %s", r.failures(), line)
		}
	})

	t.Run("another build is timed, or said to refuse", func(t *testing.T) {
		if line := lineOf(t, report(t, "-rows", "^layers", "-against", b.program), "layers"); !strings.HasSuffix(line, "x |") {
			t.Errorf("no ratio in %s", line)
		}
		// Go has a command "version" too, but takes no job.
		if line := lineOf(t, report(t, "-rows", "^layers", "-against", "go"), "layers"); !strings.Contains(line, "refused") {
			t.Errorf("no refusal in %s", line)
		}
	})

	t.Run("held-out values are scored", func(t *testing.T) {
		folder := t.TempDir()
		for name, stations := range map[string]int{"set-train.csv": 400, "set-test.csv": 1000} {
			path := filepath.Join(folder, name)
			need.NoError(t, workload.Shape{Stations: stations}.Generate().WriteCSV(path))
			text, err := os.ReadFile(path)
			need.NoError(t, err)
			need.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(text), "z1", "value", 1)), 0o666))
		}
		// The noise alone gives an RMSE of 0.3 and a CRPS of 0.17.
		if text := report(t, "-accuracy", folder); !regexp.MustCompile(`RMSE 0\.[23]\d+, CRPS 0\.[12]\d+, 9[2-7]\.\d% inside`).MatchString(text) {
			t.Error(text)
		}
	})
}

// checkShiftedMapFails moves every prediction by the least that the row's kind of check must notice, and then
// spoils the variance.
func checkShiftedMapFails(t *testing.T, m mapping, right *trial, data *workload.Data) {
	t.Helper()
	shift := 0.01
	if m.Untuned || m.Realisations > 0 {
		shift = 2
	}
	wrong := *right
	wrong.read = func(targets []int) ([][]float64, error) {
		fields, err := right.read(targets)
		for i := range targets {
			fields[0][i] += shift
		}
		return fields, err
	}
	if words, err := m.verify(&wrong, data); err == nil {
		t.Errorf("%s: a map that is off by %g passed: %s", m.describe(), shift, words)
	}
	if !m.Variance {
		return
	}
	wrong.read = func(targets []int) ([][]float64, error) {
		fields, err := right.read(targets)
		floats.Scale(10, fields[len(fields)-1])
		return fields, err
	}
	if words, err := m.verify(&wrong, data); err == nil {
		t.Errorf("%s: a tenfold variance passed: %s", m.describe(), words)
	}
}

func TestTheFastestRightPeerIsShown(t *testing.T) {
	r := &result{row: row{name: "job"}, own: &trial{score: score{seconds: 2}, bytes: 50e6}, entries: []entry{
		{peer: "slow", score: score{seconds: 90}},
		{peer: "wrong", score: score{seconds: 1, failure: errors.New("wrong values")}},
		{peer: "quick"},
	}}
	r.entries[2].scale(7, 5, 100, 1000) // 5 s of set-up, and ten times 2 s
	if got, want := new(bench).line(r), "| job | 2.00 s | 50.0 MB | quick: 25.0 s, scaled; wrong: **fails its check** | 12.5x |\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	if r.failures() == nil {
		t.Error("a peer that disagrees does not fail the run")
	}
}

func TestWorkPastTheLimitIsStopped(t *testing.T) {
	b := &bench{options: options{limit: 1}}
	err := b.limited(t.Context(), func(ctx context.Context) error {
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, errTooLong) {
		t.Errorf("got %v", err)
	}
}

func TestThePeersPartKeepsTheSpacing(t *testing.T) {
	m := workload.Map{Columns: 10, Rows: 20, Times: []float64{3, 4}}
	axes, targets := middle(m, 0.4)
	places := m.Places(targets)
	if len(targets) != 4*8*2 || !slices.Equal(axes["x"], []float64{175_000, 225_000, 275_000, 325_000}) {
		t.Fatalf("%d targets on %v", len(targets), axes)
	}
	for i := range targets {
		if places.X[i] != axes["x"][i%4] || places.Y[i] != axes["y"][i/4%8] || places.Time[i] != axes["t"][i/32] {
			t.Fatalf("target %d is not where the axes put it", i)
		}
	}
}

func TestAPeerMayDifferInFewCells(t *testing.T) {
	for name, c := range map[string]struct {
		cells int
		value float64
		same  bool
	}{"few": {5, 2, true}, "many": {20, 1.01, false}, "missing": {1, math.NaN(), false}} {
		ours := slices.Repeat([]float64{1}, 1000)
		theirs := slices.Concat(slices.Repeat([]float64{c.value}, c.cells), ours[c.cells:])
		if words, err := checkSameMap([][]float64{ours, theirs}, [][]float64{ours, ours}, 1); (err == nil) != c.same {
			t.Errorf("%s: %s", name, words)
		}
	}
}

// A standard normal forecast of standard normal values has a mean CRPS of 1/√π.
func TestScoresOfAnHonestForecast(t *testing.T) {
	const n = 100_000
	values, random := make([]float64, n), rand.New(rand.NewPCG(1, 1))
	for i := range values {
		values[i] = random.NormFloat64()
	}
	var bounds [][]float64
	for _, p := range probabilities() {
		bounds = append(bounds, slices.Repeat([]float64{distuv.UnitNormal.Quantile(p)}, n))
	}
	got := scoreOf(values, make([]float64, n), bounds)
	if !(math.Abs(got.rmse-1) < 0.01 && math.Abs(got.crps-1/math.SqrtPi) < 0.005 && math.Abs(got.inside-0.95) < 0.003) {
		t.Error(got)
	}
}

func TestUsefulOperationsCountEachSystemOnce(t *testing.T) {
	m := workload.Map{Shape: workload.Shape{Stations: 3}, Columns: 200, Rows: 200, Model: workload.Exponential}
	m.Neighbours.Stations = 1
	got, err := usefulOperations(t.Context(), mapping{Map: m}, m.Generate())
	need.NoError(t, err)
	if want := 3*(covarianceCost/2.0+1.0/6) + 200*200*(covarianceCost+1); !(math.Abs(got-want) < 1e-6) {
		t.Errorf("%v, want %v", got, want)
	}
}
