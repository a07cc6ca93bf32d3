package main

import (
	"context"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
)

// repeat returns a page that had a stale section between two others.
func repeat(t *testing.T, folder, flags string) string {
	t.Helper()
	page := filepath.Join(t.TempDir(), "page.md")
	need.NoError(t, os.WriteFile(page, []byte("manual\n\n## "+liDong.title+"\nstale\n\n## Other\n"), 0o666))
	need.NoError(t, run(t.Context(), append(strings.Fields(flags), "-size", "tiny", "-out", folder, "-page", page)))
	text, err := os.ReadFile(page)
	need.NoError(t, err)
	if !regexp.MustCompile(`(?s)^manual\n.*\n## Other\n`).Match(text) || regexp.MustCompile("stale|NaN").Match(text) {
		t.Errorf("the page is\n%s", text)
	}
	return string(text)
}

func TestEveryPaperGivesTablesAndPlots(t *testing.T) {
	need.Time(t)
	devices, err := host.Choose("opencl")
	need.That(t, err == nil && devices[0].Double, "an OpenCL device with double precision")
	need.That(t, missingMPI() == "", "MPI on two cores")
	folder := t.TempDir()
	if page := repeat(t, folder, ""); strings.Contains(page, "not tested") {
		t.Errorf("a finding was not tested:\n%s", page)
	}
	for _, p := range papers {
		tables, err := filepath.Glob(filepath.Join(folder, p.name+"-*.csv"))
		if err != nil || len(tables) < 2 {
			t.Errorf("%s has the tables %v: %v", p.name, tables, err)
		}
		for _, table := range tables {
			file, err := os.Open(strings.TrimSuffix(table, ".csv") + ".png")
			need.NoError(t, err)
			_, err = png.Decode(file)
			need.NoError(t, err)
			need.NoError(t, file.Close())
		}
	}
}

// findingsOf repeats a part of a paper on the Go engine, and returns each claim's verdict.
func findingsOf(t *testing.T, experiment func(context.Context, *lab, *chapter) error) (*chapter, map[string]string) {
	t.Helper()
	l, err := openLab(t.Context(), "go", tiny)
	need.NoError(t, err)
	defer l.close()
	c, verdicts := &chapter{}, map[string]string{}
	need.NoError(t, experiment(t.Context(), l, c))
	for _, finding := range c.findings {
		verdicts[finding[0]] = finding[2]
	}
	return c, verdicts
}

// measuredIn returns our figures of one series, row by row.
func measuredIn(t *testing.T, table *table, name string) (values []float64) {
	t.Helper()
	i := slices.IndexFunc(table.series, func(s *series) bool { return s.name == name && !s.isPublished() })
	if i < 0 {
		t.Fatalf("%s has no series %q", table.title, name)
	}
	for row := range table.labels {
		values = append(values, table.series[i].figures[row].value)
	}
	return values
}

func TestZhangFindsSpaceTimeKrigingBetterThanSpatial(t *testing.T) {
	c, verdicts := findingsOf(t, zhangValidation)
	ratios := measuredIn(t, c.tables[0], "space-time over spatial")
	if verdicts["space-time kriging beats spatial kriging (0.87 of its RMSE)"] != "holds" || !(ratios[0] <= zhangSpaceTime/zhangSpatial) {
		t.Errorf("the gain is less than the paper's:\n%s", c.verdicts())
	}
	// The gain comes from a station's own past and future, which a map lacks.
	if !(math.Abs(ratios[1]-1) < 0.05) {
		t.Errorf("with a station left out the ratio is %g, not about 1", ratios[1])
	}
}

// The experiment itself fails unless both forms give the reference's map.
func TestHuAndShuFindThatOnlyTheDualFormKeepsItsMemory(t *testing.T) {
	c, verdicts := findingsOf(t, huShuForms)
	traditional := measuredIn(t, c.tables[1], "traditional")
	if verdicts["its memory does not grow with the cells"] != "holds" || !(traditional[1] > 4*traditional[0]) {
		t.Errorf("with 16 times the cells:\n%s", c.verdicts())
	}
}

func TestLiAndDongsStepsLeaveTheMapAsItIs(t *testing.T) {
	w := newWells(0.1)
	for _, step := range liDongStepList {
		layers := w.blankLayers()
		w.serially(step.wellMethod, layers)
		if err := verify(w.Map, w.data, "double", layers); err != nil {
			t.Errorf("%s: %v", step.name, err)
		}
	}
}

func TestWhatIsAbsentIsSaid(t *testing.T) {
	goProgram, bare := need.Program(t, "go"), t.TempDir()
	need.That(t, os.Symlink(goProgram, filepath.Join(bare, filepath.Base(goProgram))) == nil, "support for symbolic links")
	t.Setenv("PATH", bare)
	page := repeat(t, t.TempDir(), "-device go -papers li-dong,hu-shu,mei-2015,mei-2016")
	for _, want := range []string{noDevice + " | not tested", "mpirun is not installed | not tested"} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is not in\n%s", want, page)
		}
	}
}

func TestAnExtrapolationMarksWhatRestsOnIt(t *testing.T) {
	part, whole := scaled(time.Second, time.Second, 10, 40), scaled(time.Second, time.Second, 40, 40)
	for want, got := range map[string]figure{"5.00†": part, "2.00": whole, "0.400†": whole.over(part), "7.00†": part.plus(whole), "1.00": whole.over(whole)} {
		if got.String() != want {
			t.Errorf("%v, want %s", got, want)
		}
	}
}

func TestKernelOfLiAndDong(t *testing.T) {
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		w := newWells(0.1)
		for _, method := range []wellMethod{{}, {true, true}} {
			layers := w.blankLayers()
			need.NoError(t, w.onDevice(t.Context(), engine.Session, method, layers))
			need.NoError(t, verify(w.Map, w.data, string(engine.Session.Precision), layers))
		}
	})
}
