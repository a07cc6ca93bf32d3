package output

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
)

// enterFolderWithEarlierOutput moves to a folder that holds out.csv, and checks in the end that nothing changed.
func enterFolderWithEarlierOutput(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	need.NoError(t, os.WriteFile("out.csv", []byte("earlier"), 0o666))
	t.Cleanup(func() {
		wantFiles(t, folder, "out.csv")
		if got := readText(t, filepath.Join(folder, "out.csv")); got != "earlier" {
			t.Errorf("the earlier output became %.40q", got)
		}
	})
}

func TestCheck(t *testing.T) {
	enterFolderWithEarlierOutput(t)
	other := t.TempDir()
	link, folder := filepath.Join(other, "link.csv"), filepath.Join(other, "folder.tif")
	need.NoError(t, errors.Join(os.Link("out.csv", link), os.Mkdir(folder, 0o777)))
	need.NoError(t, Check([]string{"out.csv", "new/folder/out.tif"}, []string{"data.csv", "data.csv"}))
	wantRefusal(t, Check([]string{"out.jpg"}, nil), "out.jpg: unknown output format")
	wantRefusal(t, Check([]string{"out.csv"}, []string{link}), "would replace the input")
	wantRefusal(t, Check([]string{"a.tif", "./a.tif"}, nil), "the same file")
	wantRefusal(t, Check([]string{"a.tif", folder}, nil), "it is a folder")
	wantRefusal(t, Check([]string{"out.csv/a.tif"}, nil), "cannot be written")
}

func TestCreateRefusesWhatCannotBeHeld(t *testing.T) {
	enterFolderWithEarlierOutput(t)
	clash, manyLayers := pointLayout(), spatialLayout(2, 2)
	clash.Points.Header[0], manyLayers.Fields = "rain_pred", make([]Field, maxPanels+1)
	for _, c := range []struct {
		path   string
		layout Layout
		want   string
	}{
		{"a.tif", pointLayout(), "the targets are points"},
		{"a.nc", pointLayout(), "the targets are points"},
		{"a.asc", pointLayout(), "the targets are points"},
		{"a.csv", clash, "appear twice"},
		{"a.tif", spatialLayout(5e6, 5e6), "over the limit"},
		{"a.tif", withDays(spatialLayout(2, 2), 70000), "70000 bands"},
		{"a.tif", withDays(spatialLayout(40000, 40000), 60000), "its disk has"},
		{"a.nc", spatialLayout(40000, 40000), "NetCDF holds"},
		{"a.asc", withDays(spatialLayout(2, 2), 1001), "1001 files"},
		{"a.vti", withLevels(spatialLayout(2, 2), 0, 1, 3), "evenly spaced"},
		{"a.nc", withLevels(spatialLayout(2, 2), 0, 2, 1), "levels in order"},
		{"a.gpkg", clash, "appear twice"},
		{"a.png", manyLayers, "101 maps"},
		{"input.asc", spatialLayout(2, 2), "would replace the input input.prj"},
	} {
		_, err := Create([]string{c.path, "out.csv"}, []string{"input.prj"}, c.layout)
		wantRefusal(t, err, c.want)
	}
}

func TestValuesThatAFormatCannotHoldFailAllOutputs(t *testing.T) {
	enterFolderWithEarlierOutput(t)
	for _, c := range []struct {
		path  string
		value float64
		want  string
	}{{"a.tif", 1e39, "32-bit"}, {"a.nc", math.Inf(-1), "32-bit"}, {"a.asc", -1e39, "32-bit"}, {"a.asc", -9999, "data.missing"}} {
		w := start(t, spatialLayout(2, 2), "out.csv", c.path)
		wantRefusal(t, feed(w, func(int, int, int) float64 { return c.value }), c.want)
		wantRefusal(t, w.Commit(), c.want)
	}
}

func TestUnfinishedRunsAreNeverCommitted(t *testing.T) {
	enterFolderWithEarlierOutput(t)
	row := [][]float64{{1, 2}}
	for name, tiles := range map[string][]Tile{
		"none":          nil,
		"a time short":  {{0, 0, 0, row}, {0, 0, 2, row}},
		"out of order":  {{0, 0, 2, row}, {0, 0, 0, row}, {1, 0, 0, row}, {1, 0, 2, row}},
		"half a row":    {{0, 0, 0, [][]float64{{1, 2, 3}}}, {0, 0, 3, [][]float64{{4}}}, {1, 0, 0, row}, {1, 0, 2, row}},
		"one too many":  {{0, 0, 0, row}, {0, 0, 2, row}, {1, 0, 0, row}, {1, 0, 2, row}, {2, 0, 0, row}},
		"field missing": {{0, 0, 0, nil}},
	} {
		w := start(t, withDays(spatialLayout(2, 2), 2), "out.csv", "new/a.tif")
		var writeErr error
		for _, tile := range tiles {
			writeErr = w.Write(tile)
		}
		if err := w.Commit(); err == nil || errors.Is(err, fault.ErrInput) {
			t.Errorf("%s: Write gave %v and Commit %v", name, writeErr, err)
		}
	}
}

func TestAMissingOrFailedReportFailsAllOutputs(t *testing.T) {
	enterFolderWithEarlierOutput(t)
	for _, attempt := range []bool{false, true} {
		w := start(t, fullLayout(), "out.csv", "a.html", "a.png")
		need.NoError(t, feed(w, sampleValue))
		if attempt && !errors.Is(w.WriteReport(func(io.Writer, *Overview) error { return io.EOF }), io.EOF) {
			t.Error("the report's error was lost")
		}
		if w.Commit() == nil {
			t.Error("committed without the report")
		}
	}
}

func TestStaleSidecarsGetANotice(t *testing.T) {
	l := spatialLayout(2, 2)
	l.CRS = crs.CRS{}
	for sidecar, name := range map[string]string{"a.tif.ovr": "a.tif", "a.nc.aux.xml": "a.nc", "a.prj": "a.asc"} {
		folder := t.TempDir()
		need.NoError(t, os.WriteFile(filepath.Join(folder, sidecar), nil, 0o666))
		wantNotice(t, start(t, l, filepath.Join(folder, name)), sidecar+" holds")
	}
}

func BenchmarkMillionCells(b *testing.B) {
	for name, days := range map[string]int{"30.tif": 30, "30.nc": 30, "1.csv": 1, "1.asc": 1, "1.png": 1} {
		b.Run(name, func(b *testing.B) {
			path, values := filepath.Join(b.TempDir(), name), make([]float64, 100_000)
			for i := range values {
				values[i] = 20 + math.Sin(float64(i)/100)
			}
			for b.Loop() {
				w := start(b, withDays(spatialLayout(1000, 1000), days), path)
				for tile := range 10 * days {
					need.NoError(b, w.Write(Tile{tile / 10, 0, tile % 10 * len(values), [][]float64{values}}))
				}
				need.NoError(b, w.Commit())
			}
		})
	}
}
