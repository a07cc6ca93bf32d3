package output

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// awkward is a layer's name that every format could take for markup.
const awkward = `=Zn <b>&amp; "µg/l", 'é'`

func spatialLayout(columns, rows int) Layout {
	return Layout{
		Grid: &raster.Grid{XMin: 300000, YMin: 5280000, XMax: 300000 + 100*float64(columns), YMax: 5280000 + 100*float64(rows), Columns: columns, Rows: rows},
		X:    "x", Y: "y", CRS: crs.FromEPSG(32632), Fields: []Field{{Layer: "rain"}},
	}
}

func withDays(l Layout, days int) Layout {
	for day := range days {
		instant := time.Date(2005, 2, 1+day, 0, 0, 0, 0, time.UTC)
		l.Time, l.Times = "date", append(l.Times, Time{Label: instant.Format(time.DateOnly), Instant: instant})
	}
	return l
}

// fullLayout has two layers with variances at three times, in an order that no format keeps.
func fullLayout() Layout {
	l := withDays(spatialLayout(7, 5), 3)
	l.Fields = []Field{
		{Layer: "rain", Kind: Variance}, {Layer: "rain"}, {Layer: awkward}, {Layer: awkward, Kind: Variance},
		{Layer: "rain", Kind: Power, ReportOnly: true},
	}
	return l
}

func pointLayout() Layout {
	rows := [][]string{{"=1+1", "-5", "2"}, {"a \"b\",\nc", "-1,5", "3"}, {"-x", "0", "9"}}
	return Layout{X: "x", Y: "y", Fields: []Field{{Layer: "rain"}}, Points: &Points{
		X: []float64{-5, -1.5, 0}, Y: []float64{2, 3, 9}, Header: []string{"@id", "x", "y"},
		Row: func(target int, cells []string) []string { return append(cells, rows[target]...) },
	}}
}

// sampleValue differs for every field, time and target, and target 1 has none.
func sampleValue(field, step, target int) float64 {
	if target == 1 {
		return math.NaN()
	}
	return float64(1000*field+100*step) + float64(target)/3 - 2
}

func sampleBand(l Layout, field, step int) []float32 {
	band := make([]float32, l.targets())
	for target := range band {
		band[target] = float32(sampleValue(field, step, target))
	}
	return band
}

// feed writes all tiles, in uneven sizes, through slices that it reuses.
func feed(w *Writer, value func(field, step, target int) float64) error {
	l, unit := w.layout, 1
	if l.Grid != nil {
		unit = l.Grid.Columns
	}
	values := make([][]float64, len(l.Fields))
	for step := range l.steps() {
		for first, size := 0, unit; first < l.targets(); first, size = first+size, 2*size {
			for field := range values {
				values[field] = values[field][:0]
				for target := first; target < min(first+size, l.targets()); target++ {
					values[field] = append(values[field], value(field, step, target))
				}
			}
			if err := w.Write(Tile{Time: step / l.levelCount(), Level: step % l.levelCount(), First: first, Values: values}); err != nil {
				return err
			}
		}
	}
	return nil
}

func start(t testing.TB, l Layout, paths ...string) *Writer {
	t.Helper()
	w, err := Create(paths, nil, l)
	need.NoError(t, err)
	t.Cleanup(w.Abort)
	return w
}

// save writes the sample values to a file in a new folder.
func save(t *testing.T, name string, l Layout) (path string, w *Writer) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	w = start(t, l, path)
	need.NoError(t, feed(w, sampleValue))
	need.NoError(t, w.Commit())
	return path, w
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	need.NoError(t, err)
	return string(text)
}

func wantFiles(t *testing.T, folder string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	need.NoError(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("files %q, want %q", got, want)
	}
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want wrong input with %q", err, want)
	}
}

func wantNotice(t *testing.T, w *Writer, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(w.Notices(), "\n"), want) {
		t.Errorf("notices %q, want %q", w.Notices(), want)
	}
}

func wantSamples(t *testing.T, what string, got, want []float32) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }) {
		t.Errorf("%s: %v, want %v", what, got[:min(len(got), 40)], want[:min(len(want), 40)])
	}
}
