package gstat

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestReferenceMatchesGstat(t *testing.T) {
	for _, c := range Cases(t) {
		t.Run(c.Name, func(t *testing.T) {
			got := c.Reference()
			Agree(t, "prediction", got.Prediction, c.Want.Prediction, 1e-10)
			if c.Power == 0 {
				Agree(t, "variance", got.Variance, c.Want.Variance, 1e-10)
			}
		})
	}
}

func TestEveryFigureHasItsCase(t *testing.T) {
	if figures, cases := len(read(t, "estimates"))/2, len(Cases(t)); figures != cases {
		t.Errorf("figures.R has %d cases, Cases has %d", figures, cases)
	}
}

func TestFiguresAreThoseOfTheScript(t *testing.T) {
	need.Time(t)
	rscript := need.Program(t, "Rscript")
	installed := exec.CommandContext(t.Context(), rscript, "-e", `quit(status = system.file(package = "gstat") == "")`)
	need.That(t, installed.Run() == nil, "the R package gstat")
	folder := t.TempDir()
	if output, err := exec.CommandContext(t.Context(), rscript, "testdata/figures.R", folder).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	entries, err := files.ReadDir("testdata")
	need.NoError(t, err)
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		need.NoError(t, err)
		fresh, kept := parse(t, text), read(t, strings.TrimSuffix(entry.Name(), ".csv"))
		if len(fresh) != len(kept) {
			t.Errorf("%s: the script writes %d columns, the file has %d", entry.Name(), len(fresh), len(kept))
		}
		for name, column := range kept {
			// IDW has no variance, so its column must be empty on both sides.
			if len(fresh[name]) == len(column) && allMissing(fresh[name]) && allMissing(column) {
				continue
			}
			Agree(t, entry.Name()+" "+name, fresh[name], column, 1e-10)
		}
	}
}

func allMissing(column []float64) bool {
	return len(column) > 0 && floats.Count(math.IsNaN, column) == len(column)
}

type failureCount struct {
	testing.TB
	failures int
}

func (f *failureCount) Errorf(string, ...any) { f.failures++ }

func TestAgreeCanFail(t *testing.T) {
	nan := math.NaN()
	for _, pair := range [][2][]float64{{{1.1}, {1}}, {{nan}, {1}}, {{1}, {nan}}, {{1}, {1, 1}}, {nil, nil}, {{nan}, {nan}}, {{1, 1}, {math.Inf(1), 2}}} {
		count := &failureCount{TB: t}
		Agree(count, "", pair[0], pair[1], 0.01)
		if count.failures != 1 {
			t.Errorf("%v agrees with %v", pair[0], pair[1])
		}
	}
}
